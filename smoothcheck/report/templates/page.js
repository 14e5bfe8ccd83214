const filters = document.getElementById("Filters");

function show() {
  const { paper, verdict, words, shown } = filters.elements;
  const wanted = words.value.trim().toLowerCase();
  for (const section of document.querySelectorAll("section")) {
    for (const claim of section.querySelectorAll("article")) {
      for (const line of claim.querySelectorAll(".line")) {
        line.hidden = !["", line.dataset.verdict].includes(verdict.value);
      }
      claim.hidden = !(
        ["", section.id].includes(paper.value) &&
        claim.querySelector(".line:not([hidden])") &&
        claim.textContent.toLowerCase().includes(wanted)
      );
    }
    section.hidden = !section.querySelector("article:not([hidden])");
  }
  const count = (selector) => document.querySelectorAll(selector).length;
  shown.value = `${count("article:not([hidden])")} of ${count("article")} claims`;
}

filters.hidden = false;
filters.addEventListener("input", show);
filters.addEventListener("submit", (event) => event.preventDefault());
// A link must reach its claim even when the filters hide it.
document.addEventListener("click", (event) => {
  const link = event.target.closest("a");
  if (link && document.getElementById(link.hash.slice(1))?.hidden) {
    filters.reset();
    show();
  }
});
window.addEventListener("pageshow", show);
