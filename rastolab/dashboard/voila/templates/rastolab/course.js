window.voila_process = (cell, cells) => {
  Object.assign(document.querySelector("#loading progress"), { max: cells, value: cell });
  document.getElementById("loading_text").textContent = "Preparing the pictures and sounds…";
};

// Controls whose kernel has been culled would just go dead, so tell the reader.
async function checkKernel() {
  const config = document.getElementById("jupyter-config-data");
  if (!config || document.hidden) return;
  const { baseUrl, kernelId } = JSON.parse(config.textContent);
  // JupyterHub refuses this request with 403 while all is well.
  const alive = await fetch(`${baseUrl}api/kernels/${kernelId}`).then((reply) => reply.ok || reply.status === 403, () => false);
  document.getElementById("course-stopped").hidden = alive;
}
setInterval(checkKernel, 30_000);
document.addEventListener("visibilitychange", checkKernel);

const menu = document.querySelector(".course-menu");
document.addEventListener("click", (event) => (menu.open &&= menu.contains(event.target)));
document.addEventListener("keydown", (event) => (menu.open &&= event.key !== "Escape"));
