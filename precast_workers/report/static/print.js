// Prints only the pages or drawings that a button names. Without the script, the buttons stay hidden and all is printed.

function choose(selector) {
  for (const part of document.querySelectorAll(".page, .card")) {
    part.classList.toggle("left-out", !part.closest(selector) && !part.querySelector(selector));
  }
}

export function offerPrints() {
  for (const button of document.querySelectorAll("[data-print]")) {
    button.hidden = false;
    button.addEventListener("click", () => {
      choose(button.dataset.print);
      print();
    });
  }
  addEventListener("afterprint", () => choose("*"));
}
