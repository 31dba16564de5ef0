package serve

import (
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/prometheus/common/expfmt"
	"github.com/prometheus/common/model"

	"github.com/remplictl/rempli/internal/run/live/control"
)

// raw makes a call with the headers of a well-behaved client, changed by those given.
func (r *rig) raw(call, body string, headers ...string) (int, string) {
	r.t.Helper()
	method, path, _ := strings.Cut(call, " ")
	request := must[*http.Request](r.t)(http.NewRequestWithContext(r.t.Context(), method, "http://"+r.Control+path, strings.NewReader(body)))
	request.Header.Set("Content-Type", "application/json")
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	request.Host, request.Close = request.Header.Get("Host"), true
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		r.t.Fatal(err)
	}
	defer response.Body.Close()
	return response.StatusCode, string(must[[]byte](r.t)(io.ReadAll(response.Body)))
}

func TestOtherOriginsCannotDriveTheAPI(t *testing.T) {
	r := start(t, "", "")
	const fault = `{"kind": "power_off", "target": "bridge"}`
	for _, c := range []struct {
		want    int
		headers []string
	}{
		{403, []string{"Origin", "http://example.test"}},
		{403, []string{"Origin", "http://127.0.0.1:1"}},
		{403, []string{"Origin", "null"}},
		{403, []string{"Sec-Fetch-Site", "same-site"}},
		{403, []string{"Host", "rebound.test", "Origin", "http://rebound.test"}},
		{403, []string{"Host", "127.0.0.1.rebound.test"}},
		{415, []string{"Content-Type", "text/plain"}},
		{415, []string{"Content-Type", ""}},
	} {
		if got, text := r.raw("POST /api/v1/inject", fault, c.headers...); got != c.want {
			t.Errorf("%v: %d %s", c.headers, got, text)
		}
	}
	if got, _ := r.raw("GET /api/v1/down", ""); got != http.StatusMethodNotAllowed || len(r.status().Faults) > 0 {
		t.Errorf("a GET of down gave %d; faults: %v", got, r.status().Faults)
	}
	if got, text := r.raw("POST /api/v1/inject", fault, "Origin", "http://"+r.Control); got != http.StatusOK {
		t.Errorf("its own page: %d %s", got, text)
	}
}

func TestATokenGuardsAllButThePage(t *testing.T) {
	r := start(t, "", "secret")
	for _, call := range []string{"GET /api/v1/status", "GET /api/v1/map", "GET /metrics", "POST /api/v1/pause"} {
		none, _ := r.raw(call, "")
		wrong, _ := r.raw(call, "", "Authorization", "Bearer secre")
		if right, _ := r.raw(call, "", "Authorization", "Bearer secret", "Host", "lab.test"); none != 401 || wrong != 401 || right != 200 {
			t.Errorf("%s: %d, %d and %d", call, none, wrong, right)
		}
	}
	if got, page := r.raw("GET /", ""); got != 200 || strings.Contains(page, "topo.hcl") {
		t.Errorf("the page: %d", got)
	}
}

func TestBadCallsSayWhatIsWrong(t *testing.T) {
	if testing.Short() {
		t.Skip("waits on a live network")
	}
	r := start(t, "fault \"noise\" \"own\" { at = \"999d\" }", "")
	for _, c := range [][3]string{
		{"speed", `{"speed": 0}`, "To stand still, pause"},
		{"speed", `{"sped": 1}`, "unknown field"},
		{"speed", `{"speed": 1} {}`, "more follows"},
		{"step", `{"duration": "-1s"}`, "negative"},
		{"step", `{"duration": "` + strings.Repeat("1", 300_000) + `"}`, "a body has at most"},
		{"inject", `null`, "needs a"},
		{"inject", `{"kind": "crash", "target": "metre"}`, "Did you mean"},
		{"inject", `{"kind": "noise", "name": "own"}`, "already has a fault"},
		{"clear", `{"name": "own"}`, "runs its course"},
		{"clear", `{"name": "meter"}`, "no injected fault is active"},
		{"clear", `{}`, "give either"},
		{"request", `{"devices": ["ap-0"]}`, "only nodes and bridges"},
		{"request", `{"devices": ["*"], "size": 9223372036854775807}`, "at most"},
		{"request", `{"devices": ["meter"], "priority": "high"}`, "the priority is"},
		{"request", `{"devices": ["meter"], "from": "bridge"}`, "names the access point"},
	} {
		if got, text := r.raw("POST /api/v1/"+c[0], c[1]); got/100 != 4 || !strings.Contains(text, c[2]) {
			t.Errorf("%s %.60s: %d %s", c[0], c[1], got, text)
		}
	}
}

func TestMetricsAreWhatPrometheusReads(t *testing.T) {
	r := start(t, "traffic \"request\" \"a \\\"b\\\"\" { start = \"40s\" }", "")
	r.post("request", control.Request{Devices: []string{"200"}})
	r.inject("crash", "meter/qm")
	r.pass("1s")
	_, text := r.raw("GET /metrics", "")
	parser := expfmt.NewTextParser(model.LegacyValidation)
	if _, err := parser.TextToMetricFamilies(strings.NewReader(text)); err != nil {
		t.Error(err)
	}
	for _, line := range []string{
		`rempli_commands_total{outcome="ok",service="request"} 1`, `rempli_actor_restarts_total 1`, `rempli_speed 500`,
		`rempli_segment_logged_in{segment="lv"} 2`, `rempli_traffic_latency_seconds_count{traffic="a \"b\""} 3`,
	} {
		if !strings.Contains(text, line+"\n") {
			t.Errorf("no line %s in\n%s", line, text)
		}
	}
}

func TestPortsAreLoopbackUnlessGuarded(t *testing.T) {
	taken := must[net.Listener](t)(net.Listen("tcp", "127.0.0.1:0"))
	defer taken.Close()
	const open = "tunnel \"t\" {\nlisten = \"0.0.0.0:0\"\nnode = \"meter\"\nconnect = \":1\"\n}"
	for _, c := range []struct {
		more   string
		access Access
		want   string
	}{
		{"", Access{Control: "0.0.0.0:0"}, "needs a token"},
		{"", Access{RCI: "[::]:0"}, "needs a token"},
		{"node \"n\" {\nsegment = \"lv\"\nexpose = \"0.0.0.0:0\"\n}", Access{}, "needs a token"},
		{open, Access{Token: "secret"}, "--open-tunnels"},
		{open, Access{OpenTunnels: true}, "set REMPLI_TOKEN"},
		{"", Access{Control: taken.Addr().String()}, "already in use"},
		{"", Access{Control: "nonsense"}, "not a host and a port"},
	} {
		if _, err := Open(parse(t, network+c.more).Plan, c.access); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: %v", c.access, err)
		}
	}
}

func TestFindingTheNetwork(t *testing.T) {
	r := start(t, "", "")
	signposts := filepath.Join(os.Getenv(control.FolderVariable), "*")
	must[func()](t)(control.Signpost{ID: "earlier", Address: r.Control}.Put())
	if found, err := control.Find(t.Context()); found != r.Control {
		t.Errorf("found %q (%v)", found, err)
	}
	left := must[[]string](t)(filepath.Glob(signposts))
	if len(left) != 1 || runtime.GOOS != "windows" && must[os.FileInfo](t)(os.Stat(left[0])).Mode() != 0o600 {
		t.Errorf("signposts: %v", left)
	}
	r.post("down", struct{}{})
	if found, err := control.Find(t.Context()); err == nil || len(must[[]string](t)(filepath.Glob(signposts))) > 0 {
		t.Errorf("after down, found %q", found)
	}
}
