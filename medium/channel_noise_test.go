package medium

import (
	"math/rand/v2"
	"testing"
)

func TestNoiseAtSomeStationsSparesTheRest(t *testing.T) {
	channel, random, frame := NewChannel(NewTable(Perfect{}, 3)), rand.New(rand.NewPCG(1, 2)), []byte{1}
	quiet := channel.AddNoiseAt(Noise{PER: 1}, []int{1})
	if channel.DisturbAt(1, frame, random) != nil || channel.DisturbAt(2, frame, random) == nil || channel.Disturb(frame, random) == nil {
		t.Error("station 1, and no other, should lose the frame")
	}
	if quiet(); channel.DisturbAt(1, frame, random) == nil {
		t.Error("the noise outlasts its end")
	}
}
