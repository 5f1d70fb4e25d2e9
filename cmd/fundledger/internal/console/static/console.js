// Every page works without this. It adds the choice of theme, printing, and a chart's values.
"use strict";

const root = document.documentElement;
if (localStorage.theme) root.dataset.theme = localStorage.theme;

function switchTheme() {
  const dark = root.dataset.theme ? root.dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  root.dataset.theme = localStorage.theme = dark ? "light" : "dark";
}

// Figures stay text, so that none is rounded.
const grouped = (text) => text.replace(/^-?\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));

function enliven(figure) {
  const { dates, series } = JSON.parse(figure.dataset.chart);
  const plot = figure.querySelector(".plot"), cursor = plot.querySelector(".cursor");
  const times = dates.map(Date.parse), last = dates.length - 1, span = times[last] - times[0];
  const rest = "ahead" in figure.dataset ? 0 : last;
  let at = rest;
  function show(index, marked) {
    at = Math.max(0, Math.min(index, last));
    figure.querySelector("time").textContent = dates[at];
    figure.querySelectorAll(".key b").forEach((b, n) => (b.textContent = grouped(series[n].figures[at])));
    for (const end of ["x1", "x2"]) cursor.setAttribute(end, (span ? (100 * (times[at] - times[0])) / span : 50) + "%");
    cursor.classList.toggle("shown", marked);
  }
  plot.addEventListener("pointermove", (event) => {
    const box = plot.getBoundingClientRect(), time = times[0] + (span * (event.clientX - box.left)) / box.width;
    show(times.reduce((best, t, n) => (Math.abs(t - time) < Math.abs(times[best] - time) ? n : best), 0), true);
  });
  plot.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1, PageUp: -20, PageDown: 20, Home: -last, End: last }[event.key];
    if (step === undefined) return;
    event.preventDefault();
    show(at + step, true);
  });
  for (const name of ["pointerleave", "blur"]) plot.addEventListener(name, () => show(rest, false));
  show(rest, false);
}

addEventListener("DOMContentLoaded", () => {
  for (const [selector, act] of [["[data-theme-switch]", switchTheme], ["[data-print]", () => print()]]) {
    for (const button of document.querySelectorAll(selector)) {
      button.hidden = false;
      button.addEventListener("click", act);
    }
  }
  document.querySelectorAll("[data-chart]").forEach(enliven);
  for (const zone of document.querySelectorAll(".drop")) {
    zone.addEventListener("dragover", (event) => {
      event.preventDefault();
      zone.classList.add("over");
    });
    zone.addEventListener("dragleave", () => zone.classList.remove("over"));
    zone.addEventListener("drop", (event) => {
      event.preventDefault();
      zone.classList.remove("over");
      if (event.dataTransfer.files.length === 1) zone.querySelector("input").files = event.dataTransfer.files;
    });
  }
});
