// Keeps the screen on. A page on plain HTTP has no Wake Lock, but a playing video does the same.

import { byId } from "../ui/shell.js";
import { h } from "../ui/widgets.js";

const REWIND_SECONDS = 20; // the video lasts 30, at one grey frame a second

export function keepAwake() {
  // Safari counts only a video that has a sound track (ours is silent) and does not loop.
  const video = h("video.awake", { src: "/static/page/awake.mp4", playsinline: "", preload: "auto" });
  video.disableRemotePlayback = true;
  video.addEventListener("timeupdate", () => {
    if (video.currentTime > REWIND_SECONDS) video.currentTime = 0;
  });
  document.body.append(video);

  // Playing needs a gesture, and a tablet pauses it when the page is hidden.
  const play = () => video.paused && video.play().catch(() => {});
  for (const gesture of ["click", "touchend", "keydown"]) addEventListener(gesture, play, true);
  document.addEventListener("visibilitychange", () => document.hidden || play());

  const plea = h("div.toast.plea", "Touch the screen once, so that it stays on");
  byId("signs").after(plea); // above the buttons, so that none moves when it goes
  for (const event of ["playing", "click", "keydown"]) addEventListener(event, () => plea.remove(), true);
}
