"""The server's side of `common/sending.js`, for every form of the portal and the admin."""
