// Prints only the pages that a button names. Without the script, the buttons stay hidden and all is printed.

function choose(selector) {
  for (const page of document.querySelectorAll(".page")) page.classList.toggle("left-out", !page.matches(selector));
}

for (const button of document.querySelectorAll("[data-print]")) {
  button.hidden = false;
  button.addEventListener("click", () => {
    choose(button.dataset.print);
    print();
  });
}
addEventListener("afterprint", () => choose("*"));
