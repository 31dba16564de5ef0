package result

// Collection is how a traffic block with a deadline fared. Times count from the start of a round.
type Collection struct {
	DeadlineS float64 `json:"deadline_s"` // of the first round
	Tries     int64   `json:"tries"`
	// Curve is the share of all that was offered against time, over all rounds.
	Curve []CurvePoint `json:"curve"`
	// TimeToS is when so many percent were in. It is null for a share that was not reached.
	TimeToS Milestones `json:"time_to_s"`
	Rounds  []Round    `json:"rounds"` // the first MaxRounds
	Missed  []Missed   `json:"missed"` // the worst first

	// Of a profile job: the rows read, the earlier days read in a later round, and those still unread.
	Rows          int64 `json:"rows"`
	DaysRecovered int64 `json:"days_recovered"`
	DaysOwed      int64 `json:"days_owed"`
	// Of a firmware job: the blocks that were broadcast, and those sent to one meter.
	BlocksBroadcast int64 `json:"blocks_broadcast"`
	BlocksFilled    int64 `json:"blocks_filled"`
}

// MaxRounds is how many rounds a collection lists one by one.
const MaxRounds = 1000

// CurvePoint is a share that was in by a time.
type CurvePoint struct {
	AtS   float64 `json:"at_s"`
	Share float64 `json:"share"`
}

// Milestones are the times to the shares that service levels name, within 1%.
type Milestones struct {
	P50  *float64 `json:"p50"`
	P90  *float64 `json:"p90"`
	P94  *float64 `json:"p94"`
	P95  *float64 `json:"p95"`
	P98  *float64 `json:"p98"`
	P99  *float64 `json:"p99"`
	P100 *float64 `json:"p100"`
}

// Round is one round of a block with a deadline. Its times count from the start of the run.
type Round struct {
	StartS    float64 `json:"start_s"`
	DeadlineS float64 `json:"deadline_s"`
	Offered   int64   `json:"offered"`
	OnTime    int64   `json:"on_time"`
}

// Missed is a device that a deadline passed by.
type Missed struct {
	Device string `json:"device"`
	Rounds int    `json:"rounds"`
	InARow int    `json:"in_a_row"` // the most successive rounds
	Reason string `json:"reason"`   // of the last failure
}
