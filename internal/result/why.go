package result

// Cause is why a device fared as it did.
type Cause string

// The causes of a device that missed nothing.
const (
	Read     Cause = "read"      // no operation failed, and some were delivered
	LoggedIn Cause = "logged_in" // nothing was asked of it
	Pending  Cause = "pending"   // all that was asked of it was still under way
	Running  Cause = "running"   // an access point
)

// The causes of a failed operation, or of a device that is not logged in at the end.
const (
	TooFar          Cause = "too_far"
	WeakLink        Cause = "weak_link"
	OneWay          Cause = "one_way"
	TooManyHops     Cause = "too_many_hops"
	Disturber       Cause = "disturber"
	Noise           Cause = "noise"
	DeadRelay       Cause = "dead_relay"
	LinkDown        Cause = "link_down"
	CutCable        Cause = "cut_cable"
	NoPower         Cause = "no_power"
	Crashed         Cause = "crashed"
	AccessPointDown Cause = "access_point_down"
	BridgeDown      Cause = "bridge_down"
	NoMaster        Cause = "no_master"
	Busy            Cause = "busy"
	NotJoined       Cause = "not_joined"
	NoRoom          Cause = "no_room"
	Refused         Cause = "refused"
	Undecided       Cause = "undecided"
)

// Fine reports whether the cause is that of a device that missed nothing.
func (c Cause) Fine() bool { return c == Read || c == LoggedIn || c == Pending || c == Running }

// Why is the stored part of a device's [Explanation]. Devices that fared alike share one.
type Why struct {
	Cause   Cause  `json:"cause"`
	Culprit string `json:"culprit,omitempty"` // the device, disturber, fault or segment that is blamed
	Text    string `json:"text,omitempty"`    // empty if the cause is fine
	// Of Examined failures, Explained had this cause. Both are 0 if that is all of them.
	Examined  int `json:"examined,omitempty"`
	Explained int `json:"explained,omitempty"`

	GridName string   `json:"grid_name,omitempty"`
	Phase    int      `json:"phase,omitempty"`
	CableM   *float64 `json:"cable_m,omitempty"` // to the master of its path

	// The link from the device's Via, without faults and at the typical noise.
	MarginDB *float64 `json:"margin_db,omitempty"`
	PER      float64  `json:"per,omitempty"`
	// Path is the best that was left when it failed, from a master on, if the cause had changed its links or a bridge's.
	Path []Hop `json:"path,omitempty"`
}

// Hop is a link of a path, with the figures of its weaker direction. From is nearer to the access point.
type Hop struct {
	From     string   `json:"from"`
	To       string   `json:"to"`
	MarginDB *float64 `json:"margin_db"` // above the level at which half of the frames are lost; nil if the medium has no dB
	PER      float64  `json:"per"`
}
