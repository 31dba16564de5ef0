// Package nodal solves the nodal equations of a sparse network with up to three
// phases at each junction. The admittance matrix is symmetric, and is factored
// as L·D·Lᵀ in blocks of 3×3. A tree needs no more blocks than it has spans.
//
// It imports nothing of the project.
package nodal
