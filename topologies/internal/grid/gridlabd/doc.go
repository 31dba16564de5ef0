// Package gridlabd reads GridLAB-D models (GLM). It expands macros and includes, and runs nothing.
//
// It imports the grid model.
package gridlabd
