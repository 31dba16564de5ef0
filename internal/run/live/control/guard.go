package control

import (
	"mime"
	"net/http"
	"net/url"
	"strings"

	"github.com/remplictl/rempli/internal/run/live/gate"
)

// guardHost stops DNS rebinding, by which a web page reaches loopback under a
// name of its own. With a token any name will do, as that page lacks the token.
func (s *Server) guardHost(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cross-Origin-Resource-Policy", "same-origin")
		if s.Token == "" && !gate.IsLoopback((&url.URL{Host: r.Host}).Hostname()) {
			respond(w, http.StatusForbidden, &Refusal{Text: "without a token, the Host header must be localhost or a loopback address"})
			return
		}
		r.Body = http.MaxBytesReader(w, r.Body, maxBodyBytes)
		next.ServeHTTP(w, r)
	})
}

func (s *Server) guardPrivate(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
		if !strings.EqualFold(scheme, "Bearer") {
			token = ""
		}
		content, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
		switch {
		case isForeign(r):
			respond(w, http.StatusForbidden, &Refusal{Text: "pages of another origin may not use this API"})
		case !s.Token.Admits(token):
			w.Header().Set("WWW-Authenticate", "Bearer")
			respond(w, http.StatusUnauthorized, &Refusal{Text: "this network needs its token. Set " + gate.TokenVariable + ", or send it as Authorization: Bearer"})
		case r.Method == http.MethodPost && content != "application/json":
			// No form can send this type, and a script of another origin must ask first.
			respond(w, http.StatusUnsupportedMediaType, &Refusal{Text: "a POST needs Content-Type: application/json"})
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// isForeign reports whether a browser sent the request for another origin's page.
func isForeign(r *http.Request) bool {
	site, origin := r.Header.Get("Sec-Fetch-Site"), r.Header.Get("Origin")
	return site != "" && site != "same-origin" && site != "none" ||
		origin != "" && origin != "http://"+r.Host && origin != "https://"+r.Host
}
