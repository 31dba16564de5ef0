package control

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/live"
	"github.com/remplictl/rempli/internal/run/live/assets"
	"github.com/remplictl/rempli/internal/run/live/gate"
	"github.com/remplictl/rempli/internal/run/live/meterports"
	"github.com/remplictl/rempli/internal/run/live/tunnel"
	"github.com/remplictl/rempli/internal/run/live/world"
	"github.com/remplictl/rempli/internal/show/report"
)

const (
	prefix = "/api/v1/"

	maxConnections = 256
	// maxWaiting calls may wait for simulated time, which leaves connections for those that make it pass.
	maxWaiting     = 128
	maxHeaderBytes = 16 << 10
	maxBodyBytes   = 256 << 10
	readTimeout    = 10 * time.Second
	writeTimeout   = 30 * time.Second
)

// Config is what a server tells of the rest of the run.
type Config struct {
	Token   gate.Token
	Results string // the folder
	RCI     func() RCIStatus
	Tunnels tunnel.Tunnels
	Meters  func() *meterports.Status
}

// Server answers for one network.
type Server struct {
	Config
	// ID tells this run from an earlier one at the same address.
	ID string

	network  *live.Network
	listener net.Listener
	http     *http.Server
	waiting  chan struct{}
	layout   func() *report.Network

	snapshotMutex sync.Mutex
	latest        *snapshot
	lookMutex     sync.Mutex
	restUntil     time.Time

	closing chan struct{}
	// Both are set before closing is closed.
	outcome *result.Result
	unsaved error
}

// Serve takes over a listener.
func Serve(network *live.Network, listener net.Listener, config Config) *Server {
	s := &Server{
		Config: config, ID: rand.Text(), network: network, listener: listener,
		waiting: make(chan struct{}, maxWaiting), closing: make(chan struct{}),
		layout: sync.OnceValue(func() *report.Network { return report.NewNetwork(network.Plan) }),
	}
	s.http = &http.Server{
		Handler: s.routes(), ReadTimeout: readTimeout, WriteTimeout: writeTimeout, MaxHeaderBytes: maxHeaderBytes,
		ErrorLog: log.New(io.Discard, "", 0), ConnState: (&connections{busy: map[net.Conn]bool{}}).changed,
	}
	go func() { _ = s.http.Serve(s.listener) }() // it ends with the listener
	return s
}

// Close is for when the results are saved, or never will be. It frees the port, then answers `down`.
func (s *Server) Close(outcome *result.Result, unsaved error) {
	s.listener.Close()
	s.outcome, s.unsaved = outcome, unsaved
	close(s.closing)
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	_ = s.http.Shutdown(ctx)
	s.http.Close()
}

func (s *Server) routes() http.Handler {
	private := http.NewServeMux()
	for call, answer := range map[string]handler{
		"GET " + prefix + "status":   s.status,
		"GET " + prefix + "tree":     s.tree,
		"GET " + prefix + "routes":   s.routeTables,
		"GET " + prefix + "map":      func(*http.Request) (any, error) { return s.layout(), nil },
		"GET " + prefix + "state":    s.state,
		"POST " + prefix + "request": s.patiently(taking(s.request)),
		"POST " + prefix + "inject":  taking(s.inject),
		"POST " + prefix + "clear":   taking(s.clear),
		"POST " + prefix + "pause":   taking(func(context.Context, *struct{}) (any, error) { return s.network.Pause(true) }),
		"POST " + prefix + "resume":  taking(func(context.Context, *struct{}) (any, error) { return s.network.Pause(false) }),
		"POST " + prefix + "speed":   taking(s.speed),
		"POST " + prefix + "step":    s.patiently(taking(s.step)),
		"POST " + prefix + "down":    taking(s.down),
	} {
		private.Handle(call, answer)
	}
	private.Handle("GET /metrics", s.metrics())
	private.Handle("/", unknownCall(private))

	// The page holds nothing of the network, so a browser can load it before it has the token.
	all := http.NewServeMux()
	all.Handle("/", s.guardPrivate(private))
	all.Handle("GET /{$}", assets.Page())
	all.Handle("GET "+prefix+"ping", handler(func(*http.Request) (any, error) { return pong{s.ID}, nil }))
	return s.guardHost(all)
}

// unknownCall answers in JSON what a mux would answer in plain text.
func unknownCall(private *http.ServeMux) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		allowed := ""
		if r.URL.Path == "/" || r.URL.Path == prefix+"ping" {
			allowed = http.MethodGet
		}
		for _, method := range []string{http.MethodGet, http.MethodPost} {
			if _, pattern := private.Handler(&http.Request{Method: method, URL: r.URL}); strings.HasPrefix(pattern, method) {
				allowed = method
			}
		}
		if allowed == "" {
			respond(w, http.StatusNotFound, &Refusal{Text: fmt.Sprintf("there is no call %.100q. Calls begin with %s, as in %[2]sstatus", r.URL.Path, prefix)})
			return
		}
		w.Header().Set("Allow", allowed)
		respond(w, http.StatusMethodNotAllowed, &Refusal{Text: fmt.Sprintf("%s takes %s", r.URL.Path, allowed)})
	})
}

type pong struct {
	ID string `json:"id"`
}

// handler answers with JSON.
type handler func(*http.Request) (any, error)

// Refusal is an answer other than 200.
type Refusal struct {
	Code int    `json:"-"`
	Text string `json:"error"`
}

func (r *Refusal) Error() string { return r.Text }

func (h handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	answer, err := h(r)
	if errors.Is(err, world.Stopped) {
		err = &Refusal{http.StatusServiceUnavailable, err.Error()}
	}
	if refusal, ok := errors.AsType[*Refusal](err); ok {
		respond(w, refusal.Code, refusal)
	} else if err != nil {
		respond(w, http.StatusBadRequest, &Refusal{Text: err.Error()})
	} else {
		respond(w, http.StatusOK, answer)
	}
}

func respond(w http.ResponseWriter, code int, answer any) {
	// The time counts from here, since a call may have waited for long.
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(writeTimeout))
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(code)
	_ = json.NewEncoder(w).Encode(answer) // a client that has left needs no more
}

// taking decodes a call's body, in which all is optional.
func taking[Body any](act func(context.Context, *Body) (any, error)) handler {
	return func(r *http.Request) (any, error) {
		var body Body
		decoder := json.NewDecoder(r.Body)
		decoder.DisallowUnknownFields()
		err := decoder.Decode(&body)
		if err == nil {
			if _, err = decoder.Token(); err == nil {
				err = errors.New("more follows the first value")
			}
		}
		if _, large := errors.AsType[*http.MaxBytesError](err); large {
			return nil, &Refusal{http.StatusRequestEntityTooLarge, fmt.Sprintf("a body has at most %d bytes", maxBodyBytes)}
		} else if !errors.Is(err, io.EOF) {
			return nil, fmt.Errorf("the body is not the JSON that this call takes: %.200w", err)
		}
		return act(r.Context(), &body)
	}
}

// patiently marks a call that waits for simulated time.
func (s *Server) patiently(wait handler) handler {
	return func(r *http.Request) (any, error) {
		select {
		case s.waiting <- struct{}{}:
			defer func() { <-s.waiting }()
			return wait(r)
		default:
			return nil, &Refusal{http.StatusTooManyRequests, fmt.Sprintf("%d calls are waiting already. Is the network paused?", maxWaiting)}
		}
	}
}
