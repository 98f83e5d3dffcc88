// Moves this tab's simulation on the server, one request at a time. Nothing runs there between requests.
import { call, messageOf, type Draft } from "../api";
import type { Snapshot, Transition } from "./shot";
import { round } from "./values";

export interface Settings {
  protocol: string;
  classic: boolean;
  seed: string;
}

/** Where to go. With neither steps nor time, that is to the end in one go, under the chosen protocol. */
export interface Goal {
  steps?: number;
  time?: number;
  replay?: string;
}

/** What is asked for. Those that start from the place shown are worked out when their turn comes. */
type Order = Goal | { by: number } | "play" | "again";

export interface Host {
  settled(): Promise<Draft & { meaning: string }>;
  changed(): void;
  complain(message: string): void;
  /** A file that the model reads has changed. */
  outdated(file: string): void;
}

/** In milliseconds: the least time between frames, the most that one makes up for, and how long a message stays to be read. */
const [shortest, longest, lingering] = [50, 400, 350];

const isEnd = (goal?: Goal): boolean => goal !== undefined && goal.steps === undefined && goal.time === undefined;

export class Player {
  settings: Settings = { protocol: "sequential", classic: false, seed: "1" };
  breaks: string[] = [];
  /** What is plotted. Until that is chosen, the server picks. */
  watch?: string[];
  shades: Record<string, string> = {};
  focus = "";
  /** Simulated time in a second, which may be Infinity. Until that is chosen, it is the pace. */
  chosen?: number;

  shot?: Snapshot;
  replay?: string;
  playing = false;
  pace?: number;
  /** The latest time that has been shown. */
  furthest = 0;
  /** How far the server has come, while that takes long. */
  progress?: number;
  /** It is another object each time that a person moves the run. */
  goal?: object;

  private order?: Order;
  /** The place that is being gone to, and the steps to make from there. */
  private way?: Goal & { by?: number };
  private model = "";
  private working = false;
  private flight = new AbortController();
  private lastFrame = 0;
  private recent: { events: Transition[]; at: number }[] = [];
  private readonly tab = Math.random().toString(36).slice(2);

  constructor(public host: Host) {}

  get busy(): boolean { return this.working && !this.playing; }
  get speed(): number { return this.chosen ?? this.pace ?? 1; }
  /** It is on a way that takes long enough to be stopped. */
  get travelling(): boolean { return this.progress !== undefined || isEnd(this.way); }

  go(goal: Goal): void { this.ask(goal); }
  play(): void { this.ask("play"); }
  step(by: number): void { this.ask({ by: by + (typeof this.order === "object" && "by" in this.order ? this.order.by : 0) }); }

  /** Stays at the place that is shown, or that a frame on its way brings. */
  pause(): void {
    if (this.way) this.flight.abort();
    this.order = this.way = this.progress = undefined;
    this.playing = false;
    this.host.changed();
  }

  reset(): void {
    this.order = undefined;
    this.forget();
    this.host.changed();
  }

  /** Shows the same place anew, after a change to what is shown of it. */
  again(): void {
    if (this.shot || this.way) this.order ??= "again";
    void this.work();
  }

  /** A whole run has no breakpoints, so they are tried at the start of another. */
  async setBreaks(breaks: string[]): Promise<void> {
    const { shot, tab } = this;
    this.breaks = breaks;
    if (!shot?.whole) return this.again();
    this.host.changed();
    const tried = await call<Snapshot>("move", { ...(await this.host.settled()), ...this.settings, tab, breaks }).catch(() => shot); // the next move tells
    if (this.shot?.whole && this.breaks === breaks) this.shot = { ...this.shot, refused: tried.refused };
    this.host.changed();
  }

  /** Forgets the run if it is of another model. What is asked for and not yet begun is meant for the new one. */
  follow(file: string, meaning: string): void {
    if (this.isOf(file, meaning)) return;
    this.model = `${file} ${meaning}`;
    this.forget();
    this.host.changed();
  }

  isOf(file: string, meaning: string): boolean { return this.model === `${file} ${meaning}`; }

  /** Asks whether a file that the run has read has changed. */
  async check(): Promise<void> {
    const { shot } = this;
    if (!shot || this.working) return;
    const changed = await call<string>("check", { tab: this.tab, stamps: shot.stamps }).catch(() => ""); // the next move tells
    if (changed && this.shot === shot && !this.working) this.outdated(changed);
  }

  /** Has the server let go of the simulation, even if the page is closing. */
  leave(): void {
    void fetch("api/leave", { method: "POST", body: JSON.stringify({ tab: this.tab }), keepalive: true }).catch(() => {}); // it forgets it later
  }

  private outdated(file: string): void {
    this.reset();
    this.host.outdated(file);
  }

  private forget(): void {
    this.flight.abort();
    if (this.shot || this.way) this.leave();
    this.shot = this.way = this.replay = this.pace = this.progress = this.goal = undefined;
    this.playing = this.order === "play";
    this.furthest = 0;
  }

  private ask(order: Order): void {
    if (isEnd(this.way)) this.pause();
    this.order = order;
    this.playing = order === "play";
    this.host.complain("");
    void this.work();
  }

  private begin(order: Order): void {
    const { shot } = this;
    if (order === "again") {
      this.way ??= shot && (shot.whole ? {} : { steps: shot.steps, time: shot.time });
      return;
    }
    this.goal = {};
    if (order === "play") {
      if (!this.way && (!shot || shot.ended)) [this.way, this.furthest] = [{ steps: 0 }, 0];
      this.lastFrame = performance.now() - shortest;
    } else if (!("by" in order)) {
      if (isEnd(order) || order.replay) this.replay = order.replay;
      this.way = { steps: order.steps, time: order.time };
    } else if (shot?.whole) {
      this.way = { time: shot.time, by: order.by };
    } else {
      this.way = { steps: Math.max((this.way?.steps ?? shot?.steps ?? 0) + order.by, 0) };
    }
  }

  private async work(): Promise<void> {
    if (this.working) return this.host.changed();
    for (this.working = true, this.host.changed(); this.order || this.way || this.playing; this.host.changed()) {
      const { meaning, ...draft } = await this.host.settled();
      this.follow(draft.file, meaning);
      if (this.order) this.begin(this.order);
      this.order = undefined;
      const { signal } = (this.flight = new AbortController());
      try {
        if (this.way || this.playing) await this.request(draft, signal);
      } catch (error) {
        if (!signal.aborted) (this.reset(), this.host.complain(messageOf(error)));
      }
    }
    this.working = false;
    this.host.changed();
  }

  private async request(draft: Draft, signal: AbortSignal): Promise<void> {
    const { way, shot: before, tab, replay, watch, focus, shades, breaks } = this;
    const run = { ...draft, ...this.settings, replay, watch, focus, shades, least: 20 * (this.pace ?? 0) };
    const place = way ?? { steps: before!.steps, time: before!.time, play: true, until: this.nextTime(before!.time) };
    this.host.changed();
    const shot = await call<Snapshot>(isEnd(way) ? "run" : "move", { ...run, ...place, tab, breaks, pace: !this.pace }, signal);
    if (signal.aborted) return;
    const changed = Object.keys(shot.stamps).find((name) => (before?.stamps[name] ?? shot.stamps[name]) !== shot.stamps[name]);
    if (changed && !shot.whole) return this.outdated(changed);
    this.pace ??= shot.pace;
    this.progress = shot.behind ? shot.time : undefined;
    if (shot.behind) return;
    this.way = way?.by ? { steps: Math.max(shot.steps + way.by, 0) } : undefined;
    if (way && before?.steps === shot.steps && before.time === shot.time && breaks.includes(before.hit ?? "")) shot.hit = before.hit;
    if (way || shot.hit) this.recent = [];
    else shot.events = this.withRecent(shot.events);
    this.shot = shot;
    this.furthest = Math.max(this.furthest, shot.time);
    if ((shot.ended || (shot.hit && !way)) && this.order !== "play") this.playing = false;
    if (!this.playing) return;
    this.host.changed();
    // A page that is not seen gets no animation frames, and so waits.
    await new Promise((done) => setTimeout(() => requestAnimationFrame(done), this.lastFrame + shortest - performance.now()));
  }

  /** Adds what the last few frames have had on other ports. */
  private withRecent(events: Transition[]): Transition[] {
    const now = performance.now();
    this.recent = [...this.recent.filter(({ at }) => now - at < lingering), { events, at: now }];
    const merged = new Map<string, Transition>();
    for (const event of this.recent.flatMap((frame) => frame.events)) {
      const earlier = merged.get(event.model);
      merged.set(event.model, { ...event, in: { ...earlier?.in, ...event.in }, out: { ...earlier?.out, ...event.out } });
    }
    return [...merged.values()];
  }

  /** Goes on from the time shown, so a model that is too slow falls no further behind. */
  private nextTime(time: number): number | undefined {
    const seconds = Math.min(Math.max(performance.now() - this.lastFrame, shortest), longest) / 1000;
    this.lastFrame = performance.now();
    if (this.speed === Infinity) return undefined;
    const grain = round(this.speed / 100);
    return Number((Math.round((time + this.speed * seconds) / grain) * grain).toPrecision(15));
  }
}
