// The run as a function of time.

const run = JSON.parse(document.getElementById("run").textContent);
const moves = [];
const histories = run.robots.map(robot => ({statuses: [], moves: [], failedAt: Infinity, last: robot}));

for (const [time, robot, change, x, y] of run.trace) {
  const history = histories[robot];
  if (change === "failed") {
    history.failedAt = time;
  } else if (change === "departed") {
    history.departedAt ??= time;
  } else if (change === "stopped") {
    const move = {robot, start: history.departedAt ?? time, end: time, from: history.last, to: {x, y}};
    move.metres = Math.hypot(x - move.from.x, y - move.from.y);
    moves.push(move);
    history.moves.push(move);
    history.last = move.to;
    history.departedAt = null;
  } else {
    history.statuses.push({time, status: change});
  }
}

const events = run.events
  .map(event => ({...event, start: histories[event.failed[0]].failedAt}))
  .filter(event => event.start < Infinity);
events.forEach((event, index) => {
  const next = events[index + 1]?.start ?? Infinity;
  event.moves = moves.filter(move => move.start >= event.start && move.start < next);
  event.end = Math.min(event.start + event.seconds, next);
});
const duration = Math.max(run.trace.at(-1)?.[0] ?? 0, events.at(-1)?.end ?? 0) + 2;

function robotAt(index, time) {
  const history = histories[index];
  let {x, y} = run.robots[index];
  let status = history.statuses.findLast(change => change.time <= time)?.status ?? "undecided";
  const move = history.moves.findLast(move => move.start <= time);
  if (move) {
    const done = time < move.end ? (time - move.start) / (move.end - move.start) : 1;
    x = move.from.x + (move.to.x - move.from.x) * done;
    y = move.from.y + (move.to.y - move.from.y) * done;
    if (done < 1) status = "moving";
  }
  return {x, y, status: time >= history.failedAt ? "failed" : status};
}

// The simulator's rule, with its allowance for rounding.
const inRange = (a, b) => Math.hypot(a.x - b.x, a.y - b.y) <= run.range * (1 + 1e-9);

// Every pair of indices within range, the failed included.
function pairsInRange(robots) {
  const byX = robots.map((_, index) => index).sort((a, b) => robots[a].x - robots[b].x);
  const pairs = [];
  byX.forEach((a, at) => {
    const reach = robots[a].x + run.range * 1.001;
    for (let next = at + 1; next < byX.length && robots[byX[next]].x <= reach; next++) {
      if (inRange(robots[a], robots[byX[next]])) pairs.push([a, byX[next]]);
    }
  });
  return pairs;
}

const eventAt = time => events.findLast(event => event.start <= time);
