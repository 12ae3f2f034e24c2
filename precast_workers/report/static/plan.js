// Everything on the page that depends on the picked plan's timetable.

import { drawChanges } from "./changes.js";
import { componentColours } from "./colours.js";
import { drawDailyUse } from "./daily.js";
import { isHeldBack, passagesOf, readLines, workOn } from "./data.js";
import { HOUR, makeClock } from "./format.js";
import { drawComponents, drawStations } from "./gantt.js";
import { LabelChoice, drawProjects, projectsOf } from "./labels.js";
import { drawMatches } from "./matches.js";
import { matching } from "./matching.js";
import { Names } from "./names.js";
import { Period } from "./period.js";
import { drawPeriodPages, periodsToPrint } from "./period_pages.js";
import { drawRisk } from "./risk.js";
import { drawPlants } from "./search.js";
import { drawCastDays, drawHeldBack, drawLate, drawSequence } from "./summary.js";
import { WIDTHS, fitSheet, timeScale } from "./timescale.js";
import { drawUsage } from "./usage.js";
import { drawWaits } from "./waits.js";
import { emptied } from "./widgets.js";

const MOST_PLANT_BUTTONS = 5;

export class PlanView {
  /** The index of the one plant that is shown, or -1 for all. */
  #plant = -1;
  /** What is looked for: its `text`, and a function that takes the matches from a list of components. */
  #sought = null;
  #isPrinting = false;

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
    d3.select("#find").on("change", ({ target }) => this.#find(target.value.trim()));
    d3.select("#print-chart").on("click", () => this.#print([this.period.span]));
    d3.select("#print-periods").on("click", () => this.#print(periodsToPrint(this.period)));
    addEventListener("resize", () => this.#refit());
    addEventListener("beforeprint", () => this.#refit(true));
    addEventListener("afterprint", () => {
      emptied("#periods");
      this.#refit(false);
    });
  }

  show(index, detail) {
    const first = !this.detail;
    Object.assign(this, {
      index,
      detail,
      lines: readLines(detail.lines, this.works.components, this.works, this.situation),
    });
    this.#fit();
    const makespan = Math.max(this.overview.plans[index][0], this.situation?.running[0] ?? 0) * HOUR;
    this.period.fit(makespan);
    this.#draw(first);
  }

  /** Says if the charts' width has changed. */
  #fit() {
    const room = document.getElementById("stations").clientWidth;
    const hasChanged = fitSheet(this.#isPrinting || !room ? WIDTHS.most : room);
    this.names.fit([...this.lines, ...(this.running ?? [])]);
    return hasChanged;
  }

  #refit(isPrinting = this.#isPrinting) {
    this.#isPrinting = isPrinting;
    if (this.detail && this.#fit()) this.#drawCharts();
  }

  #shown(lines) {
    return this.#plant < 0 ? lines : lines.filter(({ name }) => name === this.works.plants[this.#plant].name);
  }

  /** What a drawing function needs to know. Its `passages` are those that the filters leave. */
  #view(period = this.period.span) {
    const { works, situation, clock, colours, labels, names } = this;
    const lines = this.#shown(this.lines);
    const dates = period.map(clock.fullMoment).join(" to ");
    return {
      works,
      situation,
      clock,
      colours,
      labels,
      names,
      lines,
      period,
      x: timeScale(period, lines, d3.select("#shrink").property("checked")),
      passages: passagesOf(lines).filter(labels.shows),
      caption: [`Plan ${this.index + 1}`, dates, labels.filter].filter(Boolean).join(" · "),
      newlyLate: new Set(this.detail.changes?.newly_late),
      found: new Set(
        this.#matches()
          .filter(labels.shows)
          .map(({ id }) => id),
      ),
      locate: (id) => this.#locate(id),
    };
  }

  /** Whatever the filter shows. Those on hold have no start, and come last. */
  #matches() {
    return d3.sort(this.#sought?.among([...passagesOf(this.lines), ...this.works.onHold]) ?? [], ({ start }) => start);
  }

  #draw(isFirst = false) {
    this.colours = componentColours(this.works.components, this.labels);
    this.period.work = workOn(this.works, this.#shown(this.lines), this.labels.shows);
    if (isFirst)
      this.period.open(
        d3.max(this.lines, ({ passages }) => passages.length),
        this.situation?.at ?? 0,
      );
    const view = this.#view();
    d3.selectAll(".only").text(this.labels.aside);
    d3.selectAll(".unfiltered").text(this.labels.filter && " (all components)");
    const matches = emptied("#matches").attr("hidden", this.#sought ? null : "");
    if (this.#sought) {
      drawMatches(matches, view, this.#sought.text, this.#matches(), this.lines);
    }
    if (this.lines.length > 1) {
      drawPlants(emptied("#plants"), this.detail.plants, this.overview.plantFronts, 6);
      this.#drawPlantChoice();
    }
    drawSequence(emptied("#sequence"), view);
    if (this.situation) drawChanges(view, this.detail, this.running);
    const holdsBack = view.passages.some(isHeldBack);
    d3.select("#held-back-section").attr("hidden", holdsBack ? null : "");
    d3.select("#same-holds").attr("hidden", passagesOf(view.lines).some(isHeldBack) ? null : "");
    if (holdsBack) drawHeldBack(emptied("#held-back"), view);
    if (this.detail.risk) drawRisk(view, this.detail.risk, this.overview.plans[this.index]);
    if (this.detail.castDays) drawCastDays(emptied("#cast-days"), this.detail.castDays, view);
    drawWaits(view, this.detail.reasons);
    const projects = projectsOf(view);
    d3.select("#projects-section").attr("hidden", projects.length ? null : "");
    if (projects.length) drawProjects(emptied("#projects"), projects, view);
    drawLate(emptied("#late"), view);
    this.#drawCharts();
  }

  #drawCharts() {
    const view = this.#view();
    this.period.drawControls(view.lines, () => this.#drawCharts());
    d3.select("#print-periods").attr("hidden", this.period.isWhole ? "" : null);
    d3.selectAll(".shown").text(view.caption);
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

  /** Lists and outlines the matches, and moves the charts to the first that the filter shows. */
  #find(text) {
    this.#sought = text ? { text, among: (all) => matching(all, text) } : null;
    this.#moveTo(this.#matches().filter((own) => own.operations && this.labels.shows(own)));
    if (text) document.getElementById("matches").scrollIntoView();
  }

  /** Follows a component's link. One in the list of matches leaves that list as it is. */
  #locate(id) {
    const isListed = this.#matches().some((own) => own.id === id);
    const only = (all) => all.filter((own) => own.id === id);
    if (!isListed) this.#sought = { text: id, among: only };
    this.#moveTo(only(passagesOf(this.lines)));
    document.getElementById(isListed ? "by-station" : "matches").scrollIntoView();
  }

  #moveTo(passages) {
    const plants = new Set(passages.map(({ plant }) => plant));
    if (passages.length) this.period.moveTo(passages[0].start);
    if (passages.length && this.lines.length > 1)
      this.#plant = plants.size > 1 ? -1 : this.lines.findIndex(({ name }) => plants.has(name));
    this.#draw();
  }

  #print(spans) {
    this.#refit(true);
    drawPeriodPages(emptied("#periods"), spans, (span) => this.#view(span));
    print();
  }
}
