// Everything on the page that depends on the picked plan's timetable.

import { drawChanges } from "./changes.js";
import { componentColours } from "./colours.js";
import { drawDailyUse } from "./daily.js";
import { isHeldBack, passagesOf, readLines } from "./data.js";
import { HOUR, makeClock } from "./format.js";
import { drawComponents, drawStations } from "./gantt.js";
import { LabelChoice, drawProjects } from "./labels.js";
import { Names } from "./names.js";
import { Period } from "./period.js";
import { drawRisk } from "./risk.js";
import { drawPlants } from "./search.js";
import { drawCastDays, drawHeldBack, drawLate, drawSequence } from "./summary.js";
import { timeScale } from "./timescale.js";
import { drawUsage } from "./usage.js";
import { drawWaits } from "./waits.js";
import { emptied } from "./widgets.js";

const MOST_PLANT_BUTTONS = 5;
/** A year of weeks. */
const MOST_PRINTED_PERIODS = 53;

export class PlanView {
  /** The index of the one plant that is shown, or -1 for all. */
  #plant = -1;

  constructor(overview) {
    const { works, situation } = overview;
    Object.assign(this, { overview, works, situation, clock: makeClock(works) });
    this.labels = new LabelChoice(works, () => this.#draw());
    this.names = new Names(works, situation);
    this.period = new Period(this.clock, works.horizon);
    this.running = situation && readLines(situation.lines, situation.components, { ...works, ...situation }, situation);
    if (!this.clock.inHours)
      d3.select("#origin")
        .attr("hidden", null)
        .text(`hour 0 is ${this.clock.fullMoment(0)}`);
    if (this.clock.neverCloses) d3.select("#shrink-label").attr("hidden", "");
    if (works.components.every(({ due }) => due === null)) d3.select("#late-section").remove();
    d3.select("#shrink").on("change", () => this.#drawCharts());
    d3.select("#find").on("change", ({ target }) => {
      target.setCustomValidity(this.#find(target.value.trim()) || !target.value ? "" : "No component has this id.");
      target.reportValidity();
    });
    d3.select("#print-periods").on("click", () => this.#printPeriods());
    addEventListener("afterprint", () => emptied("#periods"));
  }

  show(index, detail) {
    const first = !this.detail;
    Object.assign(this, {
      index,
      detail,
      lines: readLines(detail.lines, this.works.components, this.works, this.situation),
    });
    this.names.fit([...this.lines, ...(this.running ?? [])]);
    const makespan = Math.max(this.overview.plans[index][0], this.situation?.running[0] ?? 0) * HOUR;
    this.period.fit(makespan);
    if (first) {
      const start = this.situation
        ? Math.min(this.situation.at, makespan)
        : d3.min(passagesOf(this.lines), (passage) => passage.start);
      this.period.open(
        d3.max(this.lines, ({ passages }) => passages.length),
        start,
      );
    }
    this.#draw();
  }

  #shown(lines) {
    return this.#plant < 0 ? lines : lines.filter(({ name }) => name === this.works.plants[this.#plant].name);
  }

  /** What a drawing function needs to know. */
  #view(period = this.period.span) {
    const { works, situation, clock, colours, labels, names, found } = this;
    const lines = this.#shown(this.lines);
    const x = timeScale(period, lines, d3.select("#shrink").property("checked"));
    return { works, situation, clock, colours, labels, names, found, lines, period, x, find: (id) => this.#find(id) };
  }

  #caption({ period: [from, to] }) {
    const period = `${this.clock.fullMoment(from)} to ${this.clock.fullMoment(to)}`;
    return [`Plan ${this.index + 1}`, period, this.labels.filter].filter(Boolean).join(" · ");
  }

  #draw() {
    this.colours = componentColours(this.works.components, this.labels);
    const view = this.#view();
    if (this.lines.length > 1) {
      drawPlants(emptied("#plants"), this.detail.plants, this.overview.plantFronts, 6);
      this.#drawPlantChoice();
    }
    drawSequence(emptied("#sequence"), view);
    if (this.situation) drawChanges(view, this.detail, this.running);
    const holdsBack = passagesOf(view.lines).some(isHeldBack);
    d3.selectAll("#held-back-section, #same-holds").attr("hidden", holdsBack ? null : "");
    if (holdsBack) drawHeldBack(emptied("#held-back"), view);
    if (this.detail.risk) drawRisk(view, this.detail.risk, this.overview.plans[this.index]);
    if (this.detail.castDays) drawCastDays(emptied("#cast-days"), this.detail.castDays, view);
    drawWaits(view, this.detail.reasons);
    d3.select("#projects-section").attr("hidden", this.detail.projects.length ? null : "");
    if (this.detail.projects.length) drawProjects(emptied("#projects"), this.detail.projects, view);
    drawLate(emptied("#late"), view);
    this.#drawCharts();
  }

  #drawCharts() {
    const view = this.#view();
    this.period.drawControls(view.lines, () => this.#drawCharts());
    d3.select("#print-periods").attr("hidden", this.period.isWhole ? "" : null);
    d3.selectAll(".shown").text(this.#caption(view));
    drawStations(emptied("#stations"), view);
    if (this.situation) drawStations(emptied("#running"), view, this.#shown(this.running));
    drawComponents(emptied("#components"), view);
    if (this.works.usage) drawUsage(emptied("#usage"), view);
    if (this.works.dailyLimits) drawDailyUse(emptied("#daily"), view);
  }

  #drawPlantChoice() {
    const names = ["All plants", ...this.lines.map(({ name }) => name)];
    const choose = (position) => {
      this.#plant = position - 1;
      this.#draw();
    };
    const parent = d3.select("#plant-choice");
    if (this.lines.length <= MOST_PLANT_BUTTONS) {
      const buttons = parent.selectAll("button").data(d3.range(names.length)).join("button");
      buttons.text((position) => names[position]).attr("aria-pressed", (position) => position === this.#plant + 1);
      buttons.on("click", (event, position) => choose(position));
    } else {
      const select = parent.selectAll("select").data([0]).join("select").attr("aria-label", "Plant");
      select.selectAll("option").data(names).join("option").text(String);
      select.property("selectedIndex", this.#plant + 1).on("change", ({ target }) => choose(target.selectedIndex));
    }
  }

  /** Moves the charts to a component and outlines it. False if there is none of that id. */
  #find(id) {
    const passages = passagesOf(this.lines);
    const passage =
      passages.find((one) => one.id === id) ??
      passages.find((one) => [one.id, one.mark].some((own) => own?.toLowerCase() === id.toLowerCase()));
    this.found = passage?.id;
    if (passage) {
      if (!this.labels.shows(passage)) this.labels.showAll();
      this.period.moveTo(passage.start);
      if (this.lines.length > 1) this.#plant = this.lines.findIndex(({ name }) => name === passage.plant);
    }
    this.#draw();
    if (passage) document.getElementById("plan").scrollIntoView();
    return Boolean(passage);
  }

  /** Prints the chart by station for the period shown and for each one after it, a page each. */
  #printPeriods() {
    const parent = emptied("#periods");
    for (const start of d3
      .range(this.period.start, this.period.makespan, this.period.length)
      .slice(0, MOST_PRINTED_PERIODS)) {
      const view = this.#view(this.period.spanFrom(start));
      const section = parent.append("section");
      const heading = section.append("div").attr("class", "heading");
      heading.append("h2").text(document.title);
      heading.append("p").attr("class", "shown").text(this.#caption(view));
      drawStations(section, view);
    }
    print();
  }
}
