// Turns the daemon's times and figures into words, and back.

// seconds reads HH:MM or HH:MM:SS, and gives NaN for anything else.
export function seconds(text) {
  const m = /^\s*(-?)(\d{1,3}):([0-5]\d)(?::([0-5]\d))?\s*$/.exec(text);
  return m ? (m[1] ? -1 : 1) * (m[2] * 3600 + m[3] * 60 + Number(m[4] ?? 0)) : NaN;
}

// tidyTime reads 605, 6.05 and 6h05 as 06:05, and leaves what is no time as it is.
export function tidyTime(text) {
  const time = seconds(text.trim().replace(/^(-?\d{1,2})[.h]?(\d\d)$/, "$1:$2"));
  return Number.isNaN(time) ? text : clock(time);
}

export function clock(time) {
  const s = Math.abs(Math.round(time));
  const parts = [Math.floor(s / 3600), Math.floor(s / 60) % 60];
  if (s % 60) parts.push(s % 60);
  return (time < 0 ? "-" : "") + parts.map((n) => String(n).padStart(2, "0")).join(":");
}

// Intl is slow to start, so it waits until the page's first requests are under way.
const decimals = [];
let collator;

export const number = (n, places = 0) => (decimals[places] ??= new Intl.NumberFormat("en", { maximumFractionDigits: places })).format(n);

export function signed(n, places = 2) {
  const size = number(Math.abs(n), places);
  return size === "0" ? "±0" : (n < 0 ? "−" : "+") + size;
}

export const count = (n, one, many = one + "s") => `${number(n)} ${n === 1 ? one : many}`;

export const buses = (n) => count(n, "bus", "buses");

export const depotName = (id) => (/^(depot|garage)/i.test(id) ? id : `Depot ${id}`);

export function duration(minutes) {
  if (minutes < 60) return `${number(minutes, 1)} min`;
  const whole = minutes < 24 * 60 ? Math.round(minutes) : Math.round(minutes / 60) * 60;
  return `${number(Math.floor(whole / 60))} h${whole % 60 ? ` ${whole % 60} min` : ""}`;
}

export const elapsed = (s) => (s < 1 ? `${Math.ceil(s * 1000)} ms` : `${number(s, 1)} s`);

// moment gives the time of day, with the date unless it is today.
export function moment(when) {
  const date = new Date(when);
  const time = date.toTimeString().slice(0, 8);
  if (date.toDateString() === new Date().toDateString()) return time;
  return `${date.toLocaleDateString("en-GB", { day: "numeric", month: "short" })} ${time.slice(0, 5)}`;
}

// fleetChange is the headline of an effect: "+1 bus".
export function fleetChange(effect) {
  const n = effect.vehicles_after - effect.vehicles_before;
  return n ? (n < 0 ? "−" : "+") + buses(Math.abs(n)) : "Same fleet";
}

// tone is the class that colours a change in which less is better.
export const tone = (change) => (change > 0 ? "worse" : change < 0 ? "better" : "same");

export const same = (a, b) => JSON.stringify(a ?? null) === JSON.stringify(b ?? null);

export const isPinned = (trip) => same(trip.shifts, [0]);

// natural sorts line 9 before line 10.
export const natural = (a, b) => (collator ??= new Intl.Collator("en", { numeric: true })).compare(a, b);
