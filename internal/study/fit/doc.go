// Package fit adjusts circuit channels to measured links: the class of the
// houses, the level and daily swing of the noise, and then single houses and
// sites, each as far as the measurements outweigh its assumed spread.
// docs/reference/media.md describes the method.
//
// It imports the plan, the circuit model, the table reader and gonum.
package fit
