// The JSON that package report makes.

type Status = "off" | "crashed" | "waiting" | "logged_out" | "no_route" | "up";
type DeviceKind = "access_point" | "bridge" | "node" | "repeater";

interface Network {
  sites: Site[];
  wires: { segment: string; points: number[] }[];
  labels: { text: string; x: number; y: number }[];
  actors: Record<DeviceKind, string[]>;
  layout: "schematic" | "tree" | "coordinates";
  pitch: number;
  metres_per_unit?: number;
}

interface Site {
  name: string;
  kind: DeviceKind;
  label?: string;
  upstream?: string;
  downstream?: string;
  x: number;
  y: number;
  stack?: number;
  members?: number;
  within?: number;
}

interface Figures {
  hops: number;
  restarts: number;
  offered: number;
  delivered: number;
  failed: number;
  latency_mean_s: number;
  latency_max_s: number;
  link?: Link;
}

interface Link {
  phase: number;
  master: string;
  cable_m: number;
  snr_down_db: number;
  snr_up_db: number;
  margin_db: number;
  relayed_margin_db: number;
  measured_down_db?: number;
  measured_up_db?: number;
}

interface Reach {
  points: (Link & { name: string })[];
  needs_db: number[];
}

interface Hop {
  from: string;
  to: string;
  margin_db: number | null;
  per: number;
}

interface Explanation {
  grid_name: string;
  text: string;
  phase: number;
  cable_m: number | null;
  master: string;
  path: Hop[] | null;
  weakest_link: Hop | null;
  routed: boolean;
  fine: boolean;
}

interface SiteState extends Figures {
  why?: Explanation;
  bus?: string;
  status: Status;
  logins: number;
  first_login_s: number;
  parent?: string;
  note?: string;
  actor_restarts?: Record<string, number>;
  gauges?: Record<string, number>;
  members?: Figures & { logged_in: number };
}

interface TimelineEvent {
  at_s: number;
  kind: string;
  device: string;
  peer?: string;
  detail?: string;
}

interface RunHistory {
  changes: { at_s: number; site: number; status: Status }[];
  members: Record<number, number[]>;
  logged_in: number[];
  events: TimelineEvent[];
  events_left_out: number;
}

interface Curve {
  name: string;
  values: number[];
}

interface CollectionData {
  curve: { at_s: number; share: number }[];
  deadline_s: number;
  target: number;
  clock_s: number | null;
}

interface RunData {
  collections: CollectionData[];
  network: Network;
  state: SiteState[];
  history: RunHistory;
  duration_s: number;
  slaves: number;
  latency: Curve[];
  use: Curve[];
  use_step_s: number;
  selected: string;
  colourings: Colouring[];
  colour: string;
  reach?: Reach;
}

interface Colouring {
  name: string;
  title: string;
  classes: { text: string; colour: string; count: number; sites: number[] }[];
}

interface Pin {
  text: string;
  site?: number;
  points?: number[];
  lines?: number[][];
}

interface Finding {
  number: number;
  kind: string;
  title: string;
  figure: string;
  tone?: string;
  note?: string;
  device?: string;
  pin?: Pin;
  detail?: string;
  paint?: Colouring;
}

interface FindingsData {
  network: Network;
  state: SiteState[];
  colourings: Colouring[];
  title: string;
  empty: string;
  findings: Finding[];
  pinned: number;
}

interface Variable {
  name: string;
  values: string[];
}

interface Estimate {
  mean: number;
  ci95: number | null;
  samples: number[];
}

interface SweepData {
  variables: Variable[];
  points: Record<string, string>[];
  headline: string[];
  metrics: Record<string, (Estimate | null)[]>;
}
