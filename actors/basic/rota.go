package basic

import (
	"cmp"
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
)

// rota lists slaves by when they are due, and equals in the order in which they
// joined. One that is never due is left out. Nearly all come in at the back and
// leave at the front, which a sorted slice does best.
type rota []turn

type turn struct {
	at    kernel.Time
	slave *entry
}

func (a turn) compare(b turn) int {
	if a.at != b.at {
		return cmp.Compare(a.at, b.at)
	}
	return cmp.Compare(a.slave.number, b.slave.number)
}

func (r *rota) add(t turn) {
	switch last := len(*r) - 1; {
	case t.at == kernel.Never:
	case last < 0 || (*r)[last].at < t.at:
		*r = append(*r, t)
	default:
		*r = slices.Insert(*r, r.place(t), t)
	}
}

func (r *rota) remove(t turn) {
	switch {
	case t.at == kernel.Never:
	case (*r)[0] == t && len(*r) > 1:
		(*r)[0], *r = turn{}, (*r)[1:]
	default:
		at := r.place(t)
		*r = slices.Delete(*r, at, at+1)
	}
}

func (r rota) place(t turn) int {
	at, _ := slices.BinarySearchFunc(r, t, turn.compare)
	return at
}

func (r rota) first() turn {
	if len(r) == 0 {
		return turn{at: kernel.Never}
	}
	return r[0]
}
