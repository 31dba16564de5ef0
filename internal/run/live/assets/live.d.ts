// The JSON that package control makes, as far as the page reads it.

interface LiveFault {
  name: string;
  kind: string;
  description: string;
  injected: boolean;
  active: boolean;
  targets?: string[];
  strikes: number;
  affected: string[];
  unrecovered: string[];
  noticed: boolean;
  detection_s: number | null;
  recovery_s: number | null;
}

interface LiveStatus {
  name: string;
  simulated_s: number;
  duration_s: number;
  paused: boolean;
  speed: number;
  actual_speed: number;
  keeping_up: boolean;
  seed: number;
  results: string;
  counts: { segments: number; access_points: number; bridges: number; nodes: number; repeaters: number };
  slaves: number;
  logged_in: number;
  reachable: number;
  not_running: string[];
  rci: { address: string; exposed: Record<string, string>; channels: number };
  tunnels: { name: string; listen: string; node: string; connect: string; open: number }[];
  commands: { open: number; succeeded: number; failed: number };
  traffic: Record<string, { offered: number; delivered: number; failed: number }>;
  faults: Record<string, LiveFault>;
  violations: { where: string; text: string }[];
  events: TimelineEvent[];
}

interface LiveState {
  status: LiveStatus;
  sites: SiteState[];
  troubled: Record<string, { name: string; state: string }[] | undefined>;
}

interface LiveReply {
  ok: boolean;
  failure?: string;
  latency_s: number;
}
