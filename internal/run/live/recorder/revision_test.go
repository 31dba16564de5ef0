package recorder

import (
	"fmt"
	"strings"
	"testing"

	"github.com/remplictl/rempli/internal/result"
)

func headerOf(revision int) string {
	return fmt.Sprintf(`{"recording":"remplictl","format":1,"model_revision":%d}`+"\n", revision)
}

// Device 0 is ap-0, and device 4 is meter-0 with address 5. The first command finds its device without power.
const otherModelsInputs = `{"at_ns":1,"fingerprint":"of another model"}
{"at_ns":50000000000,"listen":{"device":4,"open":true}}
{"at_ns":50000000000,"inject":{"kind":"power_off","name":"off","attributes":{"target":"other"}}}
{"at_ns":51000000000,"command":{"device":2,"service":0,"to":[7],"priority":2,"timeout_ns":30000000000}}
{"at_ns":52000000000,"command":{"device":0,"service":0,"to":[5],"priority":2,"timeout_ns":30000000000}}
{"at_ns":60000000000,"response":{"device":4,"transaction":2}}
{"at_ns":61000000000,"clear":"unknown"}
{"at_ns":62000000000,"fingerprint":"of another model","end":true}
`

func TestAnotherRevisionReplaysAllThatStillApplies(t *testing.T) {
	v, w, err := replay(t, []byte(headerOf(result.ModelRevision+1)+otherModelsInputs))
	if err != nil || v.Comparable() || !v.Whole || v.Divergence != "" || v.Checkpoints != 0 || w.Now().Seconds() != 62 {
		t.Fatalf("%+v (%v)", v, err)
	}
	// The response is among those taken only if the command before its own has used up a number.
	if v.Inputs != 4 || len(v.Forgone) != 2 ||
		!strings.HasPrefix(v.Forgone[0], "at 51s (line 5) a command at other was not taken") || !strings.Contains(v.Forgone[1], `clearing of the fault "unknown"`) {
		t.Errorf("%d taken, and not: %q", v.Inputs, v.Forgone)
	}
}

func TestWithinARevisionEachDifferenceIsAnError(t *testing.T) {
	_, withoutCheckpoint, _ := strings.Cut(otherModelsInputs, "\n")
	for want, lines := range map[string]string{"the fingerprint is": otherModelsInputs, "was not taken": withoutCheckpoint} {
		if v, _, err := replay(t, []byte(headerOf(result.ModelRevision)+lines)); err != nil || v.Whole || !strings.Contains(v.Divergence, want) {
			t.Errorf("%+v (%v), want %q", v, err, want)
		}
	}
}

func TestARecordingWithoutARevisionIsOfTheFirst(t *testing.T) {
	if v, _, err := replay(t, []byte(`{"recording":"remplictl","format":1}`+"\n")); err != nil || v.Revision != 1 {
		t.Errorf("%+v (%v)", v, err)
	}
}
