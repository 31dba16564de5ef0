package plan

import (
	"context"

	"github.com/remplictl/rempli/internal/result"
)

// Runner runs a plan, here or elsewhere. If ctx ends first, the result is partial.
// Several goroutines may call it at once, with plans that share memory.
type Runner func(ctx context.Context, p *Plan) (*result.Result, error)
