% Sokoban's background. A cell is a row and a column, from 0. The facts come from the level:
%   size(Rows, Columns), boxes(N), floor(R, C), wall(R, C), target(R, C).

% A model names the agent's cell or not, and the cells of some boxes.
{ agent(R, C) : floor(R, C) } 1.
{ box(R, C) : floor(R, C) } N :- boxes(N).
:- agent(R, C), box(R, C).

cell(0..Rows - 1, 0..Columns - 1) :- size(Rows, Columns).
direction(up, -1, 0; right, 0, 1; down, 1, 0; left, 0, -1).
neighbour(R, C, D, R + DR, C + DC) :- cell(R, C), direction(D, DR, DC), cell(R + DR, C + DC).
at_edge(R, C) :- cell(R, C), direction(D, _, _), not neighbour(R, C, D, _, _).

% A box may move along an axis if on both sides there is floor that is empty, or may come to be.
may_clear(R, C) :- floor(R, C), not box(R, C).
may_clear(R, C) :- box(R, C), may_clear(R - 1, C), may_clear(R + 1, C).
may_clear(R, C) :- box(R, C), may_clear(R, C - 1), may_clear(R, C + 1).
immovable(R, C) :- box(R, C), not may_clear(R, C).
