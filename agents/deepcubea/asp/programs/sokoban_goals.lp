immov :- boxes(N), #count { R, C : immovable(R, C) } = N.

% All the boxes make one square.
side(S) :- boxes(N), S = 1..N, S * S = N.
boxbox :- side(S), floor(R, C), box(R + DR, C + DC) : DR = 0..S - 1, DC = 0..S - 1.

agentinbox :- agent(R, C), box(R - 1, C - 1), box(R - 1, C + 1), box(R + 1, C - 1), box(R + 1, C + 1).
