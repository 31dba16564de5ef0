package medium

import "math/bits"

// Table is a model worked out for a number of stations. It stores error rates
// only for links that are in reach and lossy. It never changes, so segments
// with equal models can share one.
type Table struct {
	stations int
	words    int       // in a Set
	out      []outWord // a row of words for each sender, then one for each octet of senders together
	spans    []span    // of each such row
	in       []inWord  // a row of words for each receiver
	rates    []float32 // of the lossy links, by receiver and then by sender
}

// outWord is one sender's links to 64 receivers.
type outWord struct {
	reach uint64 // may hear it
	sure  uint64 // always do
}

// span is the words of a row outside which nobody is reached.
type span struct{ first, end int32 }

// An octet is that many stations with consecutive numbers. Neighbours on a line tend to send together.
const octet = 8

// inWord is the links from 64 senders to one receiver.
type inWord struct {
	sure, lossy uint64
	first       int // where the rates of the lossy ones begin
}

// NewTable works out model for that many stations.
func NewTable(model Model, stations int) *Table {
	words := len(NewSet(stations))
	rows := stations + stations/octet
	t := &Table{stations: stations, words: words, out: make([]outWord, rows*words), spans: make([]span, rows), in: make([]inWord, stations*words)}
	if cable, is := model.(Cable); is {
		model = cable.joined()
	}
	row, ratesTo := make([]float64, stations), make([][]float32, stations)
	for from := range stations {
		model.Row(from, row)
		for to, per := range row {
			if to == from || per >= 1 {
				continue
			}
			out := &t.from(from)[to>>6]
			out.reach |= 1 << (to & 63)
			if per <= 0 {
				out.sure |= 1 << (to & 63)
				t.to(to)[from>>6].sure |= 1 << (from & 63)
				continue
			}
			t.to(to)[from>>6].lossy |= 1 << (from & 63)
			ratesTo[to] = append(ratesTo[to], float32(per))
		}
	}
	lossy := 0
	for i := range t.in {
		t.in[i].first = lossy
		lossy += bits.OnesCount64(t.in[i].lossy)
	}
	t.rates = make([]float32, 0, lossy)
	for _, rates := range ratesTo {
		t.rates = append(t.rates, rates...)
	}
	t.summarize()
	return t
}

// summarize works out the rows of the octets, and every row's span.
func (t *Table) summarize() {
	for sender := range t.stations / octet * octet {
		unite(t.from(t.stations+sender/octet), t.from(sender))
	}
	for row := range t.spans {
		s := &t.spans[row]
		for w, out := range t.from(row) {
			if out.reach == 0 {
				continue
			}
			if s.end == 0 {
				s.first = int32(w)
			}
			s.end = int32(w + 1)
		}
	}
}

func unite(sum, row []outWord) {
	sum = sum[:len(row)]
	for w, out := range row {
		sum[w].reach |= out.reach
		sum[w].sure |= out.sure
	}
}

// gather sets reached to where the links of the senders lead, at least for the listeners.
func (t *Table) gather(senders, listeners Set, reached []outWord) {
	// Octets make a sender cheaper than a listener.
	excess := 0
	for w, word := range senders {
		excess += bits.OnesCount64(word) - 2*bits.OnesCount64(listeners[w])
	}
	if excess > 0 {
		t.gatherByListener(senders, listeners, reached)
	} else {
		t.gatherBySender(senders, reached)
	}
}

func (t *Table) gatherByListener(senders, listeners Set, reached []outWord) {
	for w, word := range listeners {
		var out outWord
		for ; word != 0; word &= word - 1 {
			to := w<<6 | bits.TrailingZeros64(word)
			if to >= t.stations {
				break
			}
			var sure, lossy uint64
			for i, in := range t.to(to)[:len(senders)] {
				sure, lossy = sure|in.sure&senders[i], lossy|in.lossy&senders[i]
			}
			if sure != 0 {
				out.sure |= word & -word
			}
			if sure|lossy != 0 {
				out.reach |= word & -word
			}
		}
		reached[w] = out
	}
}

func (t *Table) gatherBySender(senders Set, reached []outWord) {
	for w := range reached {
		reached[w] = outWord{}
	}
	for w, word := range senders {
		for word != 0 {
			const full = 1<<octet - 1
			bit := bits.TrailingZeros64(word)
			row := w<<6 | bit
			if bit%octet == 0 && word>>bit&full == full {
				row, word = t.stations+row/octet, word&^(full<<bit)
			} else {
				word &= word - 1
			}
			s := t.spans[row]
			unite(reached[s.first:], t.out[row*t.words:][s.first:s.end])
		}
	}
}

func (t *Table) from(sender int) []outWord { return t.out[sender*t.words:][:t.words] }

func (t *Table) to(receiver int) []inWord { return t.in[receiver*t.words:][:t.words] }

func (t *Table) per(from, to int) float64 {
	switch out := t.from(from)[to>>6]; {
	case out.reach&(1<<(to&63)) == 0:
		return 1
	case out.sure&(1<<(to&63)) != 0:
		return 0
	}
	return t.rate(t.to(to)[from>>6], 1<<(from&63))
}

// rate is the error rate of the lossy link whose sender is that bit of in.
func (t *Table) rate(in inWord, sender uint64) float64 {
	return float64(t.rates[in.first+bits.OnesCount64(in.lossy&(sender-1))])
}
