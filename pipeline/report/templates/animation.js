// Draws the frames that animation.py packed: 14 bits of x under 2 of state, then y.
(() => {
  const GRID = 1 << 14, GONE = 3, SECONDS = 40;
  const COLOURS = ["{{ palette.BLUE }}", "{{ palette.VERMILION }}", "{{ palette.BLACK }}"]; // by state
  const root = document.getElementById("animation");
  const slider = root.querySelector("input"), button = root.querySelector("button");
  const clock = root.querySelector("output");
  const frames = Number(root.dataset.frames), days = Number(root.dataset.days);
  const panels = [...root.querySelectorAll("canvas")].map((canvas) => {
    const bytes = Uint8Array.from(atob(canvas.dataset.frames), (letter) => letter.charCodeAt(0));
    return { canvas, numbers: new Uint16Array(bytes.buffer) };
  });
  let playing = null;

  function draw() {
    const position = slider.value * (frames - 1);
    const frame = Math.floor(position), share = position - frame;
    clock.textContent = `Day ${(slider.value * days).toFixed(days < 2 ? 2 : 1)}`;
    for (const { canvas, numbers } of panels) {
      const width = (canvas.width = canvas.clientWidth * 2);
      const height = (canvas.height = canvas.clientHeight * 2);
      const context = canvas.getContext("2d"), size = numbers.length / frames;
      const now = frame * size, next = Math.min(frame + 1, frames - 1) * size;
      const between = (at) => ((1 - share) * (numbers[now + at] % GRID) + share * (numbers[next + at] % GRID)) / GRID;
      for (let at = 0; at < size; at += 2) {
        const state = numbers[now + at] >> 14;
        if (state === GONE) continue;
        context.fillStyle = COLOURS[state];
        context.beginPath();
        context.arc(between(at) * width, (1 - between(at + 1)) * height, 4, 0, 2 * Math.PI);
        context.fill();
      }
    }
  }

  function stop() {
    cancelAnimationFrame(playing);
    playing = null;
    button.textContent = "Play";
  }

  function play() {
    const began = performance.now() - (slider.value % 1) * SECONDS * 1000;
    button.textContent = "Pause";
    (function tick() {
      slider.value = (performance.now() - began) / (SECONDS * 1000);
      draw();
      if (slider.value < 1) playing = requestAnimationFrame(tick);
      else stop();
    })();
  }

  button.addEventListener("click", () => (playing === null ? play() : stop()));
  slider.addEventListener("input", () => { stop(); draw(); });
  addEventListener("load", draw);
  addEventListener("resize", draw);
})();
