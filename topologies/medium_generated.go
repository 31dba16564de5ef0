package topologies

import "github.com/remplictl/rempli/internal/plan"

func decodeArea(b *block, _ *site) plan.Medium {
	b.skip()
	b.errorf("", "this build has no area model.")
	return plan.Medium{}
}

func decodePreset(b *block, _ *site) plan.Medium {
	b.skip()
	b.errorf("", "this build has no presets.")
	return plan.Medium{}
}
