// Plays the shot that a row, a dot or a bar stands for. The video is in the page, as text.
{
  const video = /** @type {HTMLVideoElement} */ (document.getElementById("video"));
  const parts = Array.from(document.querySelectorAll('script[type="text/plain"]'), (script) => {
    const text = atob(script.textContent ?? "");
    const bytes = new Uint8Array(text.length);
    for (let k = 0; k < text.length; k++) bytes[k] = text.charCodeAt(k);
    script.remove();
    return bytes;
  });
  video.src = URL.createObjectURL(new Blob(parts, { type: "video/mp4" }));
  let end = Number.POSITIVE_INFINITY;

  document.addEventListener("click", (event) => {
    const target = /** @type {Element} */ (event.target);
    const link = target.closest("a");
    const address = link?.getAttribute("href") ?? link?.getAttribute("xlink:href");
    const row = address ? document.querySelector(address) : target.closest("tr[data-start]");
    if (!(row instanceof HTMLElement)) return;
    event.preventDefault();
    document.querySelector(".playing")?.classList.remove("playing");
    row.classList.add("playing");
    video.currentTime = Number(row.dataset.start);
    end = Number(row.dataset.end);
    video.play().catch(() => {});
  });

  video.addEventListener("timeupdate", () => {
    if (video.currentTime < end) return;
    end = Number.POSITIVE_INFINITY;
    video.pause();
  });
}
