// Package testproblems makes small seeded problems, and compares algorithms with enumeration on them.
//
//	for seed := range testproblems.Count(1000) {
//		class := testproblems.Class{Follower: testproblems.Mixed}.Varied(seed)
//		testproblems.Agree(t, algorithm, testproblems.Random(seed, class), "native")
//	}
package testproblems
