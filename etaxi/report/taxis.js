// Where each taxi is at a time, and how that is said. Times count from the map's `begin`.

const MINUTES_A_DAY = 1440;

function between(from, to, share) {
  return from + share * (to - from);
}

// The first visit that has not been left by `time`, or else the last.
function visitAt(route, time) {
  let [low, high] = [0, route.nodes.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (route.departure[middle] <= time) low = middle + 1;
    else high = middle;
  }
  return low;
}

// The kWh at a visit. While the taxi charges, they follow the points of its curve.
function chargeAt(route, visit, time) {
  const points = route.charging[visit];
  if (!points || time < points[0][0]) return route.kwh[visit];
  const next = points.findIndex(([minute]) => minute > time);
  if (next < 0) return points.at(-1)[1];
  const [[began, before], [ends, after]] = [points[next - 1], points[next]];
  return between(before, after, (time - began) / (ends - began));
}

function activity(route, visit, time) {
  if (time < Math.min(route.arrival[0], route.departure[0])) return "not yet started";
  if (time >= route.departure.at(-1)) return "finished";
  if (time < route.arrival[visit]) return "driving";
  if (time < route.start[visit] || time >= route.finish?.[visit]) return "waiting";
  return time >= route.charging[visit]?.[0][0] ? "charging" : "stopped";
}

function taxiAt(map, route, time) {
  const visit = visitAt(route, time);
  const [doing, node] = [activity(route, visit, time), route.nodes[visit]];
  const lastServed = visit > 0 && time < route.start[visit] ? visit - 1 : visit;
  const state = { route, doing, node, occupied: route.occupied[lastServed], passengers: route.passengers[lastServed] };
  if (doing !== "driving") return { ...state, x: map.x[node], y: map.y[node], kwh: chargeAt(route, visit, time) };
  const [from, left] = [route.nodes[visit - 1], route.departure[visit - 1]];
  const share = (time - left) / (route.arrival[visit] - left);
  const level = between(chargeAt(route, visit - 1, left), route.kwh[visit] - (route.fuelKwh[visit] ?? 0), share);
  const onFuel = visit in route.fuelKwh && level <= route.kwh[visit];
  const [x, y] = [between(map.x[from], map.x[node], share), between(map.y[from], map.y[node], share)];
  return { ...state, x, y, onFuel, kwh: onFuel ? route.kwh[visit] : level };
}

function placeName(map, node) {
  const end = { pickup: "the pickup of ", dropoff: "the drop-off of " }[map.kindNames[map.kinds[node]]];
  return (end ?? "") + map.ids[node];
}

function taxiText(map, taxi) {
  const { route, doing, kwh } = taxi;
  const where = `${doing} ${doing === "driving" ? "to" : "at"} ${placeName(map, taxi.node)}`;
  const share = route.battery ? ` (${Math.round((100 * kwh) / route.battery)}%)` : "";
  const aboard = map.hasRides ? `, ${taxi.passengers} on board` : "";
  return `${route.number} ${route.name}: ${where}, ${kwh.toFixed(1)} kWh${share}${taxi.onFuel ? ", on fuel" : ""}${aboard}`;
}

function fleetText(taxis) {
  const counts = new Map();
  for (const { doing } of taxis) counts.set(doing, (counts.get(doing) ?? 0) + 1);
  return [...counts].sort().map(([doing, count]) => `${count} ${doing}`).join(", ");
}

// As the instance's clock writes a time: "8:05", "0:30 +1 day" or "2026-03-02 08:05".
function clockText(map, time) {
  if (!map.clock) return `minute ${(map.begin + time).toFixed(1)}`;
  const minutes = Math.round(map.begin + time);
  const date = new Date(Date.parse(map.clock.firstDay) + minutes * 60_000);
  if (date.getUTCFullYear() <= 9999) return date.toISOString().slice(0, 16).replace("T", " ");
  const [days, rest] = [Math.floor(minutes / MINUTES_A_DAY), minutes % MINUTES_A_DAY];
  const later = days ? ` +${days} day${days > 1 ? "s" : ""}` : "";
  return `${Math.floor(rest / 60)}:${String(rest % 60).padStart(2, "0")}${later}`;
}
