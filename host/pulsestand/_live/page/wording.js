"use strict";
// Texts and numbers in the chosen language. The server puts the translations into the page.

const WORDING = JSON.parse(document.getElementById("wording").textContent);

function figure(value, decimals) {
  return (decimals === undefined ? String(value) : value.toFixed(decimals)).replace(".", WORDING.decimalMark);
}

// As the function of this name in Python, with fields such as {flow:.2f}. Write the template out, in double quotes.
function tr(template, fields = {}) {
  return (WORDING.messages[template] ?? template).replace(/\{(\w+)(?::\.(\d)f)?\}/g, (_, name, decimals) =>
    typeof fields[name] === "number" ? figure(fields[name], decimals) : fields[name],
  );
}
