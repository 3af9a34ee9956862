// Package study reruns the computational studies of the papers.
//
// Each [Study] has a quick size, for a notebook, and the paper's full size, whose
// results are stored with the module. A study is added by one file that calls define.
package study
