// Says why a schedule is still in the queue.

import { getJson } from "../api.js";

export async function reasonForWaiting(signal) {
  const { broker, workers } = await getJson("readyz", signal);
  if (broker === "unreachable") return "The queue server is down. This schedule is safe, and will run when it is back.";
  if (workers.ready > 0) return "It starts as soon as a solver is free.";
  if (workers.starting > 0) return "The solver is starting. The first time, it compiles itself, which can take a minute.";
  return "No solver is running. This schedule is safe, and will run when a worker is started.";
}
