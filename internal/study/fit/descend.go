package fit

import (
	"context"
	"errors"
	"math"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/remplictl/rempli/internal/circuit"
)

// problem is the segments of one circuit block, and the links to fit them to.
type problem struct {
	networks []*circuit.Network
	links    [][]*Link // by segment
}

// point is a state and the problem near it.
type point struct {
	*state
	near    []*linear // by segment; nil for one without links
	cost    float64   // the negative logarithm of its posterior
	swingBy complex128

	// Set by step.
	covariances []*mat.Cholesky // by segment: of its links, as the unknowns and the errors spread them
	weights     []*mat.VecDense // its inverse, times what the links are off by
	surprise    float64         // the negative logarithm of the evidence for the class, by Laplace's method
}

func (p *problem) at(s *state) *point {
	here := &point{state: s, near: make([]*linear, len(p.networks)), cost: (s.level*s.level + s.scale*s.scale) / 2}
	swing := &swingFit{clock: p.networks[0].Clock}
	for i, links := range p.links {
		if len(links) > 0 {
			here.near[i] = s.linearise(p.networks[i], i, links, swing)
			here.cost += here.near[i].cost + floats.Dot(s.own[i], s.own[i])/2
		}
	}
	here.swingBy = swing.change()
	return here
}

var errSingular = errors.New("the fit has no solution; look for cables or loads with extreme values")

// step is Gauss and Newton's, in the form that has an equation for each link and not for each unknown.
func (here *point) step() (*state, error) {
	here.covariances, here.weights, here.surprise = make([]*mat.Cholesky, len(here.near)), make([]*mat.VecDense, len(here.near)), here.cost
	normal, right := mat.NewDense(2, 2, []float64{1, 0, 0, 1}), mat.NewVecDense(2, nil)
	byShared := make([]mat.Dense, len(here.near))
	for i, lin := range here.near {
		if lin == nil {
			continue
		}
		var covariance mat.SymDense
		var target, moved mat.VecDense
		covariance.SymOuterK(1, lin.own)
		target.MulVec(lin.own, mat.NewVecDense(len(here.own[i]), here.own[i]))
		moved.MulVec(lin.shared, mat.NewVecDense(2, []float64{here.level, here.scale}))
		for row, c := range lin.fits {
			covariance.SetSym(row, row, covariance.At(row, row)+c.variance)
			target.SetVec(row, target.AtVec(row)+moved.AtVec(row)+c.shortDB)
			here.surprise -= math.Log(c.variance) / 2
		}
		here.covariances[i], here.weights[i] = &mat.Cholesky{}, &mat.VecDense{}
		if c := here.covariances[i]; !c.Factorize(&covariance) || c.SolveVecTo(here.weights[i], &target) != nil || c.SolveTo(&byShared[i], lin.shared) != nil {
			return nil, errSingular
		}
		here.surprise += here.covariances[i].LogDet() / 2
		var part mat.Dense
		var pull mat.VecDense
		part.Mul(lin.shared.T(), &byShared[i])
		pull.MulVec(lin.shared.T(), here.weights[i])
		normal.Add(normal, &part)
		right.AddVec(right, &pull)
	}
	var shared mat.VecDense
	if shared.SolveVec(normal, right) != nil {
		return nil, errSingular
	}
	here.surprise += math.Log(mat.Det(normal)) / 2
	next := &state{class: here.class, level: shared.AtVec(0), scale: shared.AtVec(1), swing: here.swing}
	for i, lin := range here.near {
		next.own = append(next.own, make([]float64, len(here.own[i])))
		if lin != nil {
			var explained mat.VecDense
			explained.MulVec(&byShared[i], &shared)
			here.weights[i].SubVec(here.weights[i], &explained)
			mat.NewVecDense(len(next.own[i]), next.own[i]).MulVec(lin.own.T(), here.weights[i])
		}
	}
	return next, nil
}

// toward goes that share of the way to another state.
func (s *state) toward(other *state, share float64) *state {
	between := &state{class: s.class, swing: s.swing, level: s.level + share*(other.level-s.level), scale: s.scale + share*(other.scale-s.scale)}
	for i, own := range s.own {
		way := floats.SubTo(make([]float64, len(own)), other.own[i], own)
		between.own = append(between.own, floats.AddScaledTo(way, own, share, way))
	}
	return between
}

// descend finds the likeliest state of one class.
func (p *problem) descend(ctx context.Context, class circuit.Class) (*point, error) {
	const (
		mostSteps  = 20
		leastShare = 1.0 / 16
	)
	here := p.at(newState(p.networks, class))
	if here.swingBy != 0 {
		here.swing += here.swingBy
		here = p.at(here.state)
	}
	share, settled := 1.0, false
	for steps := 0; ctx.Err() == nil; steps++ {
		next, err := here.step()
		if err != nil || settled || steps == mostSteps {
			return here, err
		}
		there := p.at(here.toward(next, share))
		for !(there.cost < here.cost) {
			if share /= 2; share < leastShare {
				return here, nil
			}
			there = p.at(here.toward(next, share))
		}
		here, settled, share = there, here.cost-there.cost < 0.005*here.cost, min(1, 2*share)
	}
	return nil, ctx.Err()
}

// solve tries every class, and keeps the one with the most evidence.
func (p *problem) solve(ctx context.Context) (*point, error) {
	classes := []circuit.Class{circuit.Medium, circuit.Light, circuit.Heavy}
	if p.networks[0].Class == circuit.NoHouses {
		classes = []circuit.Class{circuit.NoHouses}
	}
	var group errgroup.Group
	points := make([]*point, len(classes))
	for i, class := range classes {
		group.Go(func() (err error) {
			points[i], err = p.descend(ctx, class)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	best := points[0]
	for _, other := range points {
		if other.surprise < best.surprise {
			best = other
		}
	}
	return best, nil
}
