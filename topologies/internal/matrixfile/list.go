package matrixfile

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"

	"github.com/remplictl/rempli/internal/text/suggest"
	"github.com/remplictl/rempli/internal/text/table"
	"github.com/remplictl/rempli/medium"
)

var listColumns = []table.Column{
	{Key: "from", Headings: []string{"from", "sender", "source", "src", "tx"}, Required: true},
	{Key: "to", Headings: []string{"to", "receiver", "target", "destination", "dst", "rx"}, Required: true},
	{Key: "per", Headings: []string{"per", "packet error rate", "error rate"}, Units: []string{"percent", "pct"}, Required: true, Numeric: true},
}

var fromAndTo = regexp.MustCompile(`(?im)(^|[,;\t|])\W?from\W? *[,;\t|] *\W?to\W?($|[,;\t|])`)

// hasListHeadings reports whether a file that cannot be read was meant as a list.
func hasListHeadings(text []byte) bool { return fromAndTo.Match(text[:min(len(text), 4096)]) }

type pair struct{ from, to int }

// links lets a row hold both ways, unless another gives the way back.
func links(list *table.Table, stations []string) (all medium.Links, warning string, err error) {
	rates, err := listedRates(list, stations)
	if err != nil {
		return nil, "", err
	}
	all = make(medium.Links, len(stations))
	for p, per := range rates {
		all[p.from] = append(all[p.from], medium.Link{To: p.to, PER: per})
		if _, listed := rates[pair{p.to, p.from}]; !listed {
			all[p.to] = append(all[p.to], medium.Link{To: p.from, PER: per})
		}
	}
	var loose []string
	for from, row := range all {
		if slices.SortFunc(row, func(a, b medium.Link) int { return cmp.Compare(a.To, b.To) }); len(row) == 0 {
			loose = append(loose, stations[from])
		}
	}
	if len(loose) > 0 && len(stations) > 1 {
		warning = fmt.Sprintf("no link names %s, whom no one will hear", some(loose))
	}
	return all, warning, nil
}

func listedRates(list *table.Table, stations []string) (map[pair]float64, error) {
	scale := 1.0
	switch unit := list.Unit("per"); unit {
	case "", "-", "0-1", "0..1":
	case "%", "percent", "pct":
		scale = 100
	default:
		return nil, list.Errorf(list.Header(), "error rates in %.40q cannot be read; give fractions, or percent", unit)
	}
	names, rates := newRoster(stations), map[pair]float64{}
	for _, row := range list.Rows {
		var ends [2]int
		for i, key := range []string{"from", "to"} {
			label := list.Text(row, key)
			if ends[i] = names.place(label); ends[i] != nowhere {
				continue
			}
			if nearest, found := suggest.Nearest(label, stations); found {
				return nil, list.Errorf(row, "the segment has no station %.40q; did you mean %q", label, nearest)
			}
			return nil, list.Errorf(row, "the segment has no station %.40q; it has %s", label, some(stations))
		}
		if ends[0] == ends[1] {
			continue
		}
		per, err := list.SmallNumber(row, "per")
		if err != nil {
			return nil, err
		}
		if text := list.Text(row, "per"); text[len(text)-1] != '%' {
			per /= scale
		}
		if per < 0 || per > 1 {
			return nil, list.Errorf(row, "%.40q is not an error rate; write 0 to 1 or 0%% to 100%%, and 1 for out of reach", list.Text(row, "per"))
		}
		p := pair{ends[0], ends[1]}
		if earlier, listed := rates[p]; listed && earlier != per {
			return nil, list.Errorf(row, "an earlier row gives the link from %q to %q the error rate %g; keep one of them", stations[p.from], stations[p.to], earlier)
		}
		rates[p] = per
	}
	return rates, nil
}
