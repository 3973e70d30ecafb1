// Conveniences only: every page works without this file.

const chooser = document.querySelector(".drop input");

function sendChosenFiles() {
  const bytes = [...chooser.files].reduce((sum, file) => sum + file.size, 0);
  // The server would refuse them too, but a browser hides a refusal that comes while it sends.
  chooser.setCustomValidity(bytes > Number(chooser.dataset.most) ? chooser.dataset.tooLarge : "");
  if (bytes && chooser.reportValidity()) {
    const [label] = chooser.labels;
    const usual = label.textContent;
    label.textContent = "Taking in your files …";
    addEventListener("pagehide", () => (label.textContent = usual));
    chooser.form.requestSubmit();
  }
}

chooser?.addEventListener("change", sendChosenFiles);

// Files may be dropped anywhere. Otherwise a near miss would open the file in place of the page.
for (const kind of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(kind, (event) => {
    if (!chooser || !event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    chooser.parentElement.classList.toggle("ready", kind === "dragover");
    if (kind === "drop") {
      chooser.files = event.dataTransfer.files;
      sendChosenFiles();
    }
  });
}
