// Keeps the chosen product in sight, and shows the books of a portfolio as soon as it is picked.
(() => {
  "use strict";

  const products = document.querySelector(".products");
  const chosen = products.querySelector("tr[aria-current]");
  if (chosen) products.scrollTop = chosen.offsetTop - products.clientHeight / 2;

  // The arrow keys change a closed select at once, so the keyboard has the button.
  const place = document.getElementById("place");
  let byPointer = false;
  place.addEventListener("pointerdown", () => (byPointer = true));
  place.addEventListener("keydown", () => (byPointer = false));
  place.addEventListener("change", () => byPointer && place.form.submit());
})();
