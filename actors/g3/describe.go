package g3

import (
	"fmt"
	"strings"
	"time"

	"github.com/remplictl/rempli/actors/g3/internal/line"
	"github.com/remplictl/rempli/actors/g3/internal/lowpan"
	"github.com/remplictl/rempli/actors/g3/internal/mac"
	"github.com/remplictl/rempli/actors/g3/internal/phy"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/setting"
)

// Protocol describes G3-PLC. Link type 230 is IEEE 802.15.4 without its checksum.
var Protocol = &link.Protocol{Name: "g3", Configure: configure, Profile: profile, LinkType: 230, Ends: ends}

// denseStations is where field reports begin to call a network dense.
const denseStations = 400

func profile(layer link.Layer) link.Profile {
	c := layer.(*config)
	band := c.band()
	return link.Profile{
		Repeaters: true, Hops: c.MaxHops, Formation: 30 * time.Minute, Timeout: 10 * time.Minute, Check: checkSize, Remark: remark,
		Refusals: []string{"the coordinator declined it"},
		// A flood is lost by the segment, so that is the frame of an estimate.
		PayloadBytes: min(c.PayloadBytes, band.LargestPayload(band.Sturdiest())-segmentBytes), Broadcast: link.Flooded,
		FrameTime: band.AirTime(band.Symbols(phy.Scheme{Mode: phy.D8PSK, Tones: band.AllTones()}, segmentBytes)) + mac.NewTiming(band).AckWait(),
	}
}

// remark gives the shares of air time in which a storm shows, and the commonest mode.
func remark(counters map[string]int64) string {
	var air, frames int64
	for _, name := range line.AirCounters {
		air += counters[name]
	}
	commonest := phy.ROBO
	for mode, name := range line.ModeCounters {
		if frames += counters[name]; counters[name] > counters[line.ModeCounters[commonest]] {
			commonest = phy.Mode(mode)
		}
	}
	percent := func(name string, all int64) float64 { return 100 * float64(counters[name]) / float64(max(all, 1)) }
	share := func(purpose mac.Purpose) float64 { return percent(line.AirCounters[purpose], air) }
	return fmt.Sprintf("air time is %.0f%% data, %.0f%% joining, %.0f%% route requests, %.0f%% keep-alive; %.0f%% of frames in %s",
		share(mac.ForData), share(mac.ForJoining), share(mac.ForRouteRequests), share(mac.ForKeepAlive),
		percent(line.ModeCounters[commonest], frames), strings.ToUpper(commonest.String()))
}

func checkSize(b setting.Block, site *link.Site) {
	if stations := len(site.Stations); stations > denseStations {
		b.Warnf("band", "segment %q has %d stations. Above about %d, this model of G3-PLC can take hours to form, and storms of route requests can make reads fail meanwhile. "+
			"Split the segment, or read their share of the air time in the summary.", site.Name, stations, denseStations)
	}
}

// ends folds the addresses of a packet's originator and destination into one value.
func ends(frame []byte) (uint64, bool) {
	var h mac.Header
	length := h.Read(frame)
	from, _ := h.From.Short()
	to, _ := h.To.Short()
	p, ok := lowpan.ReadPacket(frame[length:], from, to)
	return uint64(p.Origin ^ p.Final), ok && h.Type == mac.Data
}

func configure(b setting.Block) link.Layer {
	c := defaultConfig()
	b.Read(
		setting.Text("band", &c.Band, []string{phy.CenelecA.Name, phy.FCC.Name}, "36 to 91 kHz, or 155 to 488 kHz"),
		setting.Number("payload_bytes", &c.PayloadBytes, link.MinPayloadBytes, lowpan.MaxDatagramBytes-broadcastHeaderBytes, "Of the transport layer, in one UDP datagram"),
		setting.Number("keep_alive", &c.KeepAlive, 30*time.Second, 30*24*time.Hour, "Between a meter's signs of life. Silence for two of them and 2 min is a logout").
			Otherwise("10 min, or longer in a large network"),
	)
	c.readModem(b)
	c.readRouting(b)
	c.readJoining(b)
	if c.RREQSuppression > 0 && c.RREQJitter == 0 {
		b.Errorf("rreq_suppression", "rreq_suppression counts the copies heard during rreq_jitter, which is 0. Set rreq_jitter too, such as \"2s\".")
	}
	return c
}

func (c *config) readModem(b setting.Block) {
	b.Read(
		setting.Number("carrier_sense_db", &c.CarrierSenseDB, -20, 60, "The SNR from which a frame is sensed. Weaker senders are hidden"),
		setting.Number("capture_db", &c.CaptureDB, 0.5, 100, "By how much a frame must exceed an earlier one to take the receiver from it"),
		setting.Number("robo_threshold_db", &c.ROBOThresholdDB, -10, 3.5, "The SNR at which ROBO loses a tenth of its frames"),
		setting.Number("snr_offset_db", &c.SNROffsetDB, -40, 40, "Added to every SNR, for a better or worse modem"),
		setting.Number("clean_snr_db", &c.CleanSNRDB, 6, 60, "On a medium of error rates, the SNR of a link that loses nothing"),
		setting.Number("max_retries", &c.MaxRetries, 0, 10, "`macMaxFrameRetries`"),
		setting.Number("tone_map_ttl", &c.ToneMapTTL, time.Minute, 255*time.Minute, "`macTMRTTL`"),
		setting.Flag("broadcast_max_cw", &c.BroadcastMaxCW, "`macBroadcastMaxCWEnable`"),
		setting.Flag("emergency_high_priority", &c.EmergencyHighPriority, "Meters' alarms contend in the 7 high-priority slots, as critical traffic does. Many at once then collide"),
	)
}

func (c *config) readRouting(b setting.Block) {
	b.Read(
		setting.Number("max_hops", &c.MaxHops, 1, lowpan.MaxHops, "`adpMaxHops`. The standard's default is 8"),
		setting.Flag("default_route", &c.DefaultRoute, "`adpDefaultCoordRouteEnabled`: a new member routes through its agent. The standard's default is `false`"),
		setting.Flag("unicast_rreq", &c.UnicastRREQ, "`adpUnicastRREQGenEnable`: route requests follow known routes"),
		setting.Number("rreq_wait", &c.RREQWait, time.Second, 255*time.Second, "`adpRREQWait`, between the route requests that a station originates"),
		setting.Number("rreq_jitter", &c.RREQJitter, 0, 10*time.Second, "The longest random wait before a broadcast route request is passed on"),
		setting.Number("rreq_suppression", &c.RREQSuppression, 0, 255, "It is not broadcast again after this many copies that are no worse; 0 is off"),
		setting.Number("route_ttl", &c.RouteTTL, time.Minute, 65535*time.Minute, "`adpRoutingTableEntryTTL`"),
		setting.Number("weak_lqi", &c.WeakLQI, 0, 255, "`adpWeakLQIValue`. Routes and joins avoid links below it"),
		setting.Number("kh", &c.Kh, 0, 31, "`adpKh`, the cost of a hop"),
		setting.Number("kq", &c.Kq, 0, 50, "`adpKq`, of a low LQI"),
		setting.Number("kr", &c.Kr, 0, 31, "`adpKr`, of ROBO"),
		setting.Number("km", &c.Km, 0, 31, "`adpKm`, of a slow mode"),
		setting.Number("kc", &c.Kc, 0, 31, "`adpKc`, of unused tones"),
	)
}

func (c *config) readJoining(b setting.Block) {
	b.Read(
		setting.Number("join_window", &c.JoinWindow, time.Second, time.Hour, "The random wait between scans grows to this, and that between joins to 16 times this"),
		setting.Number("join_quiet", &c.JoinQuiet, 0, time.Minute, "A scan or join is put off if beacons, joins or floods were sensed within this time; 0 is off"),
		setting.Number("join_timeout", &c.JoinTimeout, 5*time.Second, 1023*time.Second, "`adpMaxJoinWaitTime`. The standard's default is 20 s"),
		setting.Number("joins_at_once", &c.JoinsAtOnce, 1, 1000, "How many joins the coordinator serves together"),
		setting.Number("beacon_suppression", &c.BeaconSuppression, 0, 255, "A member leaves out its beacon after hearing this many with no higher route cost; 0 is off"),
		setting.Flag("keep_membership", &c.KeepMembership, "A meter keeps its address and the group key through a power cut"),
		setting.Flag("kick_strangers", &c.KickStrangers, "A coordinator that has restarted expels earlier members, so that they join anew"),
		setting.Stations("wrong_key", &c.WrongKey, "Stations that hold a wrong pre-shared key"),
	)
	for _, station := range c.WrongKey {
		if station == 0 {
			b.Errorf("wrong_key", "%q is the coordinator, whose keys are the right ones by definition. Name only meters, bridges and repeaters below it.", b.Stations()[0].Name)
		}
	}
}
