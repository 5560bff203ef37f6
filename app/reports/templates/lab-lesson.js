// An exported lesson: a prediction unfolds the explanation, and sliders choose among results that the page holds.
document.getElementById("guess")?.addEventListener("change", ({ target }) => {
  const predicted = document.getElementById("predicted");
  predicted.hidden = !target.value;
  predicted.querySelector("em").textContent = target.value;
  document.getElementById("explanation").open = true;
});

function settingOf(form) {
  const place = (input) => (input.type === "checkbox" ? Number(input.checked) : input.value);
  return [...form.querySelectorAll("input")].map(place).join("-");
}

// The HTML of a block at each setting, of which the first is on show.
function resultsOf(block, firstSetting) {
  const results = new Map();
  for (const template of block.querySelectorAll("template")) {
    results.set(template.dataset.setting, template.innerHTML);
    template.remove();
  }
  return results.set(firstSetting, block.innerHTML);
}

function showValues(form) {
  for (const slider of form.querySelectorAll("[type=range]")) {
    const value = Number(slider.dataset.values.split(" ")[slider.value]).toLocaleString("en");
    slider.previousElementSibling.textContent = value;
    slider.setAttribute("aria-valuetext", value);
  }
}

for (const form of document.querySelectorAll("form.sliders")) {
  const blocks = [...document.querySelectorAll(`[data-moved-by="${form.dataset.cell}"]`)];
  const results = blocks.map((block) => resultsOf(block, settingOf(form)));
  showValues(form);
  form.oninput = () => {
    showValues(form);
    blocks.forEach((block, k) => (block.innerHTML = results[k].get(settingOf(form))));
  };
}
