// Package xuwang is the branch and bound of Xu and Wang, "An exact algorithm for the bilevel
// mixed integer linear programming problem under three simplifying assumptions",
// Computers & Operations Research 41 (2014).
//
// In the paper's notation, where both levels maximise,
//
//	max c x + d1 y  s.t.  A1 x + B1 y <= b1,  y optimal for L(x)
//	L(x):       max d2 y        s.t.  B2 y <= b2 - A2 x
//	H(l, u, w): max c x + d1 y  s.t.  the rows of both levels,  l <= A2 x <= u,  d2 y >= w
//
// A node is a triple (l, u, w), and H is its relaxation. If H's point (xH, yH) is beaten by
// the follower's reply yL, put t = floor(b2 - B2 yL). Then yL is a feasible reply exactly
// when the tenders meet A2 x <= t. Child k has row k as the first with (A2 x)_k > t_k. The last child has
// A2 x <= t and d2 y >= d2 yL.
//
// The problem, the assumptions and the subproblems are the paper's. The steps and the tests for
// unbounded directions are a reconstruction: docs/algorithms/xu-wang.md says from what.
package xuwang
