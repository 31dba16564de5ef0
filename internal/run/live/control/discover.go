package control

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/remplictl/rempli/internal/text/errno"
)

// FolderVariable names another folder for the signposts of running networks.
const FolderVariable = "REMPLI_RUNTIME_DIR"

// Signpost is the file by which commands find a running network. It holds no secret.
type Signpost struct {
	Format  int    `json:"format"`
	ID      string `json:"id"`
	Name    string `json:"name"`
	Address string `json:"address"`
}

const signpostFormat = 1

func signpostFolder() (string, error) {
	if folder := os.Getenv(FolderVariable); folder != "" {
		return folder, nil
	} else if folder := os.Getenv("XDG_RUNTIME_DIR"); folder != "" {
		return filepath.Join(folder, "remplictl"), nil
	}
	folder, err := os.UserCacheDir()
	return filepath.Join(folder, "remplictl", "live"), err
}

// Put sets the signpost up, for this user alone.
func (s Signpost) Put() (remove func(), err error) {
	folder, err := signpostFolder()
	if err == nil {
		err = os.MkdirAll(folder, 0o700)
	}
	if err != nil {
		return nil, err
	}
	s.Format = signpostFormat
	text, err := json.Marshal(s)
	if err != nil {
		return nil, err
	}
	path := filepath.Join(folder, "network-"+s.ID+".json")
	return func() { _ = os.Remove(path) }, os.WriteFile(path, text, 0o600)
}

// Find returns the address of the one network that this user has running.
func Find(ctx context.Context) (string, error) {
	var running []Signpost
	folder, _ := signpostFolder()
	files, _ := os.ReadDir(folder) // no folder, no networks
	for _, file := range files {
		if !strings.HasPrefix(file.Name(), "network-") {
			continue
		}
		if s, alive := follow(ctx, filepath.Join(folder, file.Name())); alive {
			running = append(running, s)
		}
	}
	switch len(running) {
	case 0:
		return "", errors.New("no live network is running. Start one with `remplictl up topo.hcl --speed 1`, or say where one is with --address")
	case 1:
		return running[0].Address, nil
	}
	var choices strings.Builder
	for _, s := range running {
		fmt.Fprintf(&choices, "\n  --address %s  (%s)", s.Address, s.Name)
	}
	return "", fmt.Errorf("%d live networks are running. Choose one:%s", len(running), &choices)
}

// follow removes the signpost of a network that has died. One that is only slow to answer keeps it.
func follow(ctx context.Context, path string) (s Signpost, alive bool) {
	text, err := os.ReadFile(path)
	if err != nil || json.Unmarshal(text, &s) != nil || s.Format != signpostFormat {
		return s, false
	}
	id, err := (&Client{Address: s.Address}).Ping(ctx)
	if errno.ConnectionRefused.Caused(err) || err == nil && id != s.ID {
		_ = os.Remove(path)
	}
	return s, err == nil && id == s.ID
}
