"""GME's PIPE XML: the envelope and its values. Each market reads and writes its own items."""
