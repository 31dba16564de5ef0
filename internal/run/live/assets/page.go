// Package assets is the live page: the report's map, with controls.
//
// It imports the report.
package assets

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"io"
	"net/http"
	"strings"

	"github.com/remplictl/rempli/internal/show/report"
)

var (
	//go:embed live.html
	markup string
	//go:embed live.css
	style string
	//go:embed api.js
	apiScript string
	//go:embed actions.js
	actionsScript string
	//go:embed live.js
	pageScript string
)

// Page serves the one document, which may run no other script, call no other origin, and stand in no frame.
func Page() http.Handler {
	// A browser drops carriage returns before it hashes a script.
	script := strings.ReplaceAll(report.MapScript()+apiScript+actionsScript+pageScript+"showLive();\n", "\r", "")
	hash := sha256.Sum256([]byte(script))
	page := strings.NewReplacer("/*style*/", report.Style()+style, "/*script*/", script).Replace(markup)
	policy := "default-src 'none'; img-src data:; style-src 'unsafe-inline'; connect-src 'self'; frame-ancestors 'none'; form-action 'none'; " +
		"script-src 'sha256-" + base64.StdEncoding.EncodeToString(hash[:]) + "'"
	return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		w.Header().Set("Content-Security-Policy", policy)
		_, _ = io.WriteString(w, page)
	})
}
