package kernel

import (
	"log/slog"
	"math"
	"time"

	"github.com/asynkron/protoactor-go/actor"
	"github.com/hashicorp/go-hclog"
)

// Time is simulated time since the start of the run.
type Time = time.Duration

// Never is later than every event.
const Never Time = math.MaxInt64

// System is the Proto.Actor system that the shards of one run share.
type System struct {
	actors *actor.ActorSystem
	seed   uint64
	log    hclog.Logger
}

// NewSystem starts a system whose random streams all derive from seed.
// A nil log discards.
func NewSystem(seed uint64, log hclog.Logger) *System {
	if log == nil {
		log = hclog.NewNullLogger()
	}
	bridge := func(*actor.ActorSystem) *slog.Logger {
		return slog.New(slogBridge{log.Named("protoactor")})
	}
	return &System{
		actors: actor.NewActorSystem(actor.WithLoggerFactory(bridge)),
		seed:   seed,
		log:    log,
	}
}
