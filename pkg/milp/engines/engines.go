package engines

import (
	"fmt"
	"sync/atomic"

	"stackelberg.example/bilevel/pkg/milp"
	"stackelberg.example/bilevel/pkg/milp/highs"
	"stackelberg.example/bilevel/pkg/milp/native"
)

const (
	// The native engine keeps a dense inverse of order at most min(rows, columns). Above
	// denseOrder, HiGHS's sparse factors win unless the matrix is dense too, up to maxOrder.
	denseOrder, maxOrder = 1000, 3000
	sparseShare          = 0.05
	// nodeBudget is the size of a native search tree from which HiGHS's cuts and presolve pay.
	nodeBudget = 200_000
)

// Open returns the engine called "auto", "highs" or "native". The empty name is "auto".
//
// Each retries a doubtful solve on the other engine. "auto" is the native engine, except that
// large sparse programs and very long searches go to HiGHS. Only "highs" needs
// HiGHS to be installed; the others load it when they first want it, and do without if they must.
func Open(name string) (milp.Engine, error) {
	switch name {
	case "", "auto":
		return &auto{small: failover{primary: native.New(), backup: highs.New, nodeBudget: nodeBudget}}, nil
	case "native":
		return &failover{primary: native.New(), backup: highs.New}, nil
	case "highs":
		return openHighs()
	}
	return nil, fmt.Errorf("unknown engine %q; choose auto, highs or native", name)
}

func openHighs() (milp.Engine, error) {
	primary, err := highs.New()
	if err != nil {
		return nil, err
	}
	return &failover{primary: primary, backup: func() (milp.Engine, error) { return native.New(), nil }}, nil
}

type auto struct {
	small     failover
	usedHighs atomic.Bool
}

// Name is that of the engine which took the largest program so far.
func (a *auto) Name() string {
	if a.usedHighs.Load() {
		return "highs"
	}
	return a.small.Name()
}

func (a *auto) Load(p *milp.Problem) (milp.Model, error) {
	if largeAndSparse(p) {
		if engine, err := openHighs(); err == nil {
			a.usedHighs.Store(true)
			return engine.Load(p)
		}
	}
	return a.small.Load(p)
}

func largeAndSparse(p *milp.Problem) bool {
	order := min(len(p.Rows), len(p.Cost))
	if order <= denseOrder {
		return false
	}
	nonzeros := 0
	for _, r := range p.Rows {
		nonzeros += len(r.Index)
	}
	return order > maxOrder || float64(nonzeros) < sparseShare*float64(len(p.Rows))*float64(len(p.Cost))
}
