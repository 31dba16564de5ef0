// Package result is what a run reports: the content of result.json.
//
// It imports nothing else from this module.
package result

// Format is the version of result.json.
const Format = 1

// Result is the outcome of one run. Only Engine may differ between two runs
// of the same topology and seed.
type Result struct {
	Format       int                 `json:"format"`
	Seed         uint64              `json:"seed"`
	Fingerprint  string              `json:"fingerprint"`
	SimulatedS   float64             `json:"simulated_s"`
	Partial      bool                `json:"partial"` // the run was stopped early
	Counts       Counts              `json:"counts"`
	Traffic      map[string]*Traffic `json:"traffic"`
	Segments     map[string]*Segment `json:"segments"`
	Devices      map[string]*Device  `json:"devices"`
	Faults       map[string]*Fault   `json:"faults"`
	Expectations map[string]bool     `json:"expectations"`
	Violations   []Violation         `json:"violations"`
	Timeline     []Event             `json:"timeline"`
	// TimelineDropped counts the events past the timeline's limit.
	TimelineDropped int64  `json:"timeline_dropped"`
	Engine          Engine `json:"engine"`
	// ModelRevision is that of the model that ran. It is 0 in a result read from
	// a file that names none, which is of revision 1.
	ModelRevision int `json:"model_revision"`
}

// Passed reports whether the run reached its end, and every expectation and invariant held.
func (r *Result) Passed() bool { return !r.Partial && !r.Failed() }

// Failed reports whether an expectation or an invariant failed. A partial run
// without a violation has neither passed nor failed: its expectations are not judged.
func (r *Result) Failed() bool {
	for _, held := range r.Expectations {
		if !held {
			return true
		}
	}
	return len(r.Violations) > 0
}

// DevicesMissing reports whether any device is not logged in at the end.
func (r *Result) DevicesMissing() bool {
	for _, s := range r.Segments {
		if s.LoggedIn < s.Slaves {
			return true
		}
	}
	return false
}

// Counts is the size of the network.
type Counts struct {
	Segments     int `json:"segments"`
	AccessPoints int `json:"access_points"`
	Bridges      int `json:"bridges"`
	Nodes        int `json:"nodes"`
	Repeaters    int `json:"repeaters"`
}

// Traffic is the fate of one traffic block's operations.
// Offered = Delivered + Failed + Pending.
type Traffic struct {
	Kind       string           `json:"kind"`
	Offered    int64            `json:"offered"`
	Delivered  int64            `json:"delivered"`
	Failed     int64            `json:"failed"`
	Pending    int64            `json:"pending"`
	Duplicates int64            `json:"duplicates"`
	Corrupted  int64            `json:"corrupted"`
	Failures   map[string]int64 `json:"failures"` // by reason
	LatencyS   Distribution     `json:"latency_s"`
	// LatencyCurveS holds the percentiles 0 to 100 of the latency.
	LatencyCurveS []float64 `json:"latency_curve_s,omitempty"`
	// OnTime counts what was delivered by its deadline or, without one, within its timeout.
	OnTime     int64       `json:"on_time"`
	Collection *Collection `json:"collection,omitempty"` // with a deadline
	// NeverAsked counts the block's devices that had no operation, since its first round was cut short.
	NeverAsked int64 `json:"never_asked"`
}

// Distribution sums up samples. Percentiles are within 1%; all is 0 without samples.
type Distribution struct {
	Count int64   `json:"count"`
	Mean  float64 `json:"mean"`
	P50   float64 `json:"p50"`
	P95   float64 `json:"p95"`
	P99   float64 `json:"p99"`
	Max   float64 `json:"max"`
}

// UtilisationParts is into how many parts a run is cut for a segment's UtilisationOverTime.
const UtilisationParts = 60

// Segment is what happened on one medium.
type Segment struct {
	Protocol       string  `json:"protocol"`
	BitRate        float64 `json:"bit_rate"`
	Slaves         int     `json:"slaves"`      // stations that are no masters
	LoggedIn       int     `json:"logged_in"`   // at the end, at one master or more
	FormationS     float64 `json:"formation_s"` // when the last of those that ever did first logged in
	Depth          int     `json:"depth"`
	Polls          int64   `json:"polls"`
	Retries        int64   `json:"retries"`
	PollCycleSlots float64 `json:"poll_cycle_slots"`
	Collisions     int64   `json:"collisions"`
	ManagementBPS  float64 `json:"management_bps"`
	Frames         int64   `json:"frames"`
	Utilisation    float64 `json:"utilisation"` // air time over simulated time
	// SimulatedS is set if the segment did not get as far as the rest of a partial run.
	SimulatedS *float64 `json:"simulated_s,omitempty"`
	// UtilisationOverTime is the same for equal parts of the run.
	UtilisationOverTime []float64 `json:"utilisation_over_time,omitempty"`
	// Counters and Samples are the link layer's own.
	Counters map[string]int64        `json:"counters,omitempty"`
	Samples  map[string]Distribution `json:"samples,omitempty"`
	Channel  *Channel                `json:"channel,omitempty"` // nil unless it is a circuit
}

// Device is what happened to one device.
type Device struct {
	Kind        string  `json:"kind"`
	Segment     string  `json:"segment"` // upstream, except for an access point
	Restarts    int     `json:"restarts"`
	Logins      int     `json:"logins"` // at any master
	LoggedIn    bool    `json:"logged_in"`
	FirstLoginS float64 `json:"first_login_s"` // 0 if never
	Hops        int     `json:"hops"`
	// Operations of all traffic that had the device as its target, or as an alarm's source.
	Offered      int64   `json:"offered"`
	Delivered    int64   `json:"delivered"`
	Failed       int64   `json:"failed"`
	LatencyMeanS float64 `json:"latency_mean_s"`
	LatencyMaxS  float64 `json:"latency_max_s"`
	// LastDeliveredS is when the last of them was delivered; 0 if none was.
	LastDeliveredS float64 `json:"last_delivered_s"`
	// Queued counts the transfers and operations that its transport layer holds at the end.
	Queued        int                `json:"queued"`
	Parent        string             `json:"parent,omitempty"`
	Note          string             `json:"note,omitempty"` // why it is not logged in, where known
	ActorRestarts map[string]int     `json:"actor_restarts,omitempty"`
	Gauges        map[string]float64 `json:"gauges,omitempty"` // the link layer's own
	// On a grid: its bus, and the file's other name for its load, bus or transformer.
	Bus   string `json:"bus,omitempty"`
	Label string `json:"label,omitempty"`
	Link  *Link  `json:"link,omitempty"` // nil unless it is a slave or repeater on a circuit
	// Via is the station before it on its path. It and Why are worked out after the
	// expectations are judged, and only for a single run: see [Explain].
	Via string `json:"via,omitempty" expect:"-"`
	Why *Why   `json:"why,omitempty"`
}

// Violation is a broken invariant, or a panic that no fault caused.
type Violation struct {
	AtS   float64 `json:"at_s"`
	Kind  string  `json:"kind"`
	Where string  `json:"where"`
	Text  string  `json:"text"`
	Stack string  `json:"stack,omitempty"`
}

// Event is one line of the timeline.
type Event struct {
	AtS    float64 `json:"at_s"`
	Kind   string  `json:"kind"`
	Device string  `json:"device"`
	Peer   string  `json:"peer,omitempty"`
	Detail string  `json:"detail,omitempty"`
}

// Engine says how the run was computed.
type Engine struct {
	WallS    float64 `json:"wall_s"`
	Messages uint64  `json:"messages"`
	Threads  int     `json:"threads"`
	// Placement lists the workers of a cluster and what each ran.
	Placement []Placement `json:"placement,omitempty"`
}

// Placement is one worker's share of a run.
type Placement struct {
	Worker  string `json:"worker"`
	Islands int    `json:"islands"` // whole ones
	Shards  int    `json:"shards"`
	// SplitShards are those of Shards whose island it shared with other workers.
	SplitShards int `json:"split_shards"`
	// Lost is set if it failed during the run. What it had not finished is counted elsewhere.
	Lost bool `json:"lost"`
}
