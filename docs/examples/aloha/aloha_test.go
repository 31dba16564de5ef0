package main

import (
	"bytes"
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/link/linktest"
	"github.com/remplictl/rempli/medium"
)

func TestConformance(t *testing.T) {
	aloha := &layer{slot: 10 * time.Millisecond, beaconEvery: 15 * time.Second, payloadBytes: 100, window: 16}
	for name, model := range map[string]medium.Model{"perfect": medium.Perfect{}, "lossy": medium.Ring{Reach: 3, PER: 0.05}} {
		t.Run(name, func(t *testing.T) {
			linktest.Run(t, aloha, linktest.Options{Model: model})
		})
	}
}

func FuzzFrame(f *testing.F) {
	f.Add((&frame{header{Kind: data, From: 1, To: 2}, []byte("reading")}).encode())
	f.Fuzz(func(t *testing.T, received []byte) {
		if got, intact := decode(received); intact && !bytes.Equal(got.encode(), received) {
			t.Errorf("%x decodes to %+v", received, got)
		}
	})
}
