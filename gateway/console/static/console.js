// Two conveniences. Every page works without them.

// A pane opens at its first error.
for (const pane of document.querySelectorAll(".lines")) {
  const marked = pane.querySelector(".marked.error");
  if (marked) pane.scrollTop = marked.offsetTop - pane.clientHeight / 3;
}

// The playground takes a dropped file. A file and pasted text replace each other.
const form = document.getElementById("playground");
if (form) {
  const { file, text } = form.elements;
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  form.addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    form.classList.add("dropping");
  });
  form.addEventListener("dragleave", () => form.classList.remove("dropping"));
  form.addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    form.classList.remove("dropping");
    const first = new DataTransfer();
    first.items.add(event.dataTransfer.files[0]);
    file.files = first.files;
    text.value = "";
  });
  file.addEventListener("change", () => (text.value = ""));
  text.addEventListener("input", () => (file.value = ""));
}
