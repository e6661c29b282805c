// A day is wider than the screen, so the table opens at the period that is explained below it.
const heads = [...document.querySelectorAll(".results thead th")];
const open = heads.find((head) => head.ariaCurrent);
if (open) open.closest(".scroll").scrollLeft = open.offsetLeft - 2 * heads[0].offsetWidth;
