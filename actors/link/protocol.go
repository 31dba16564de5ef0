package link

import (
	"time"

	"github.com/remplictl/rempli/actors/setting"
	"github.com/remplictl/rempli/medium"
)

// Protocol is a link layer's description of itself: all that topologies,
// studies, traces, captures and clusters know of it. Only Name and Configure are needed.
type Protocol struct {
	// Name is what a segment's protocol attribute says.
	Name string
	// Block is the type of its settings block, if that is not Name.
	Block string
	// Configure makes a layer from its settings block, anew for each segment.
	Configure func(setting.Block) Layer
	// Profile describes a layer that Configure has made.
	Profile func(Layer) Profile

	// LinkType is that of its captures. 0 means 162, the last for private use.
	LinkType uint16
	// TrailerBytes follow the payload in a frame. With them a trace tells a
	// short payload from the same bytes elsewhere in a frame.
	TrailerBytes int
	// Ends is for frames that do not hold their slave's serial number, in four
	// bytes and big-endian. It returns a value that is the same in both
	// directions between two stations, or false for a frame without addresses.
	Ends func(frame []byte) (uint64, bool)
}

// Profile holds the limits, the pace and the closed forms of a layer with given settings.
type Profile struct {
	// Channels is how many logical channels the masters share, each needing one.
	// A layer without any allows one master. It must not depend on the stations.
	Channels int
	// Disabled channels go only to a master that names its own by number.
	Disabled []int
	// MoreChannels completes "Raise ..." with the setting that gives more.
	MoreChannels string
	// Slaves is how many can log in, or 0 for any number.
	Slaves int
	// MoreSlaves completes "Raise ..." likewise.
	MoreSlaves string
	// Crowd is the most slaves with which it was seen to form, where more are let in but choke it. 0 means any number.
	Crowd int
	// FrameTime is the least for which a frame keeps the medium, however little it
	// holds. With PayloadBytes and the bit rate it tells traffic that cannot be carried.
	FrameTime time.Duration
	// Repeaters says that a station may relay and have no transport layer.
	Repeaters bool
	// OnlyRepeatersRelay says that no other slave does.
	OnlyRepeatersRelay bool
	// Hops is the most from a master to a slave, or 0 for any number.
	Hops int
	// OneWayLinks says that frames may go down over one chain of stations and
	// come back over another, so that a link need not work both ways.
	OneWayLinks bool
	// Refusals begin those reasons for [Observer.Explain] that say why a device is
	// turned away, and not only how far it has come.
	Refusals []string

	// PayloadBytes is what one frame carries, for estimates. 0 means 100.
	PayloadBytes int
	// Broadcast is how one reaches the slaves beyond the first hop.
	Broadcast Spreading
	// Loss is the share of frames that the layer loses on top of the medium's errors.
	Loss float64

	// Formation is how long some tens of slaves take to log in, with time to
	// spare. Traffic starts no sooner by default. 0 means 2 minutes.
	Formation time.Duration
	// Timeout is the default for an operation of a few frames. 0 means 5 minutes.
	Timeout time.Duration

	// Check reports settings that do not suit the segment's stations and medium.
	Check func(setting.Block, *Site)
	// Analyze works out the closed forms.
	Analyze func(*Site) *Analysis
	// Remark puts what a segment has told [Observer.Count] into one line of the summary.
	Remark func(counters map[string]int64) string
}

// Spreading is a way of passing a broadcast on.
type Spreading uint8

// The ways.
const (
	Relayed      Spreading = iota // once over each hop of one path
	Flooded                       // every slave that hears it repeats it
	Acknowledged                  // until each repeater has it; the others overhear it
)

// Site is a segment as its topology lays it out.
type Site struct {
	Name     string
	Stations []medium.Station // masters first
	Masters  int
	Model    medium.Model
	// Once calls solve for only one of the segments that have equal media,
	// numbers of stations and masters, and keys.
	Once func(key any, solve func() any) any
}

// Analysis is what can be said of one segment without a run.
type Analysis struct {
	// Fields encodes as a JSON object, whose members join the segment's.
	Fields any
	// Tables and Lists are for people. Those with one title are joined over
	// the segments, and left out if that leaves them empty.
	Tables []Table
	Lists  []List
}

// Table has rows of strings, which name things or are figures already
// formatted, and of ints and durations.
type Table struct {
	Title       string
	Header      []string
	TextColumns int // the first, which are set flush left
	Rows        [][]any
}

// List is names under a title.
type List struct {
	Title string
	Names []string
}
