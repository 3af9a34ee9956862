// Package released tests, as a user would, that the files of the released commit d3039d6 keep opening.
//
// That commit's command wrote the files under testdata, so they are never written again:
// plant.blp with "convert", plant.json with "solve --output", and the campaign with "bench".
// The campaign ran with a limit of 20 s, then of 30 s, and was then killed two runs after it
// was given two more algorithms. Its two pictures are left out.
package released
