const loops = [...document.querySelectorAll("main details")].map((element) => ({
  element,
  text: element.textContent.toLowerCase(),
}));

function filter() {
  const statuses = [...document.querySelectorAll("nav input[value]:checked")].map((box) => box.value);
  const words = document.getElementById("search").value.toLowerCase().split(/\s+/);
  const onlyNew = document.getElementById("new")?.checked;
  for (const { element, text } of loops) {
    element.hidden =
      !statuses.includes(element.className) ||
      (onlyNew && !("new" in element.dataset)) ||
      !words.every((word) => text.includes(word));
  }
  const shown = loops.filter(({ element }) => !element.hidden).length;
  document.getElementById("shown").value = `${shown} of ${loops.length} shown`;
}

document.querySelector("nav").addEventListener("input", filter);
filter();
