% The cube's background. The facts come from its geometry:
%   face_col(F, Col), center_idx(F, I), idx(I, F), clockwise(Around, F1, F2), corner_cbl(Cbl), edge_cbl(Cbl),
%   slot(Kind, S), slot_idx(Kind, S, Side, I), cbl_side(Kind, Cbl, Side, Col).

face(F) :- face_col(F, _).
color(Col) :- face_col(_, Col).
dif_face(F1, F2) :- face(F1), face(F2), F1 != F2.
dif_col(Col1, Col2) :- color(Col1), color(Col2), Col1 != Col2.
counterclockwise(Around, F2, F1) :- clockwise(Around, F1, F2).
adjacent(F1, F2) :- clockwise(F1, F2, _).
opposite(F1, F2) :- dif_face(F1, F2), not adjacent(F1, F2).

center_cbl(Col) :- color(Col).
edge_or_corner(Cbl) :- edge_cbl(Cbl).
edge_or_corner(Cbl) :- corner_cbl(Cbl).
cubelet(Cbl) :- edge_or_corner(Cbl).
cubelet(Cbl) :- center_cbl(Cbl).
cbl_col(Cbl, Col) :- cbl_side(_, Cbl, _, Col).
cbl_col(Col, Col) :- color(Col).

corner_idx(F, I) :- slot_idx(corner, _, _, I), idx(I, F).
edge_idx(F, Towards, I) :- slot_idx(edge, S, Side, I), idx(I, F), slot_idx(edge, S, 1 - Side, J), idx(J, Towards).

% Behind each model stands a whole cube, so that a model asks for no piece twice and for no lone twist.
sides(corner, 3).
sides(edge, 2).
{ whole_cube(K, S, Cbl, 0..N - 1) : cbl_side(K, Cbl, 0, _) } = 1 :- slot(K, S), sides(K, N).
cbl_slot(K, Cbl, S) :- whole_cube(K, S, Cbl, _).
:- cbl_side(K, Cbl, 0, _), #count { S : cbl_slot(K, Cbl, S) } != 1.
twist_before(K, 0, 0) :- sides(K, _).
twist_before(K, S + 1, (Sum + T) \ N) :- twist_before(K, S, Sum), whole_cube(K, S, _, T), sides(K, N).
:- twist_before(K, S, Sum), not slot(K, S), Sum != 0.

% A model names some of that cube's stickers.
{ at_idx(Col, I) } :-
    whole_cube(K, S, Cbl, T), sides(K, N), cbl_side(K, Cbl, Side, Col), slot_idx(K, S, (Side + T) \ N, I).
{ at_idx(Col, I) } :- center_idx(F, I), face_col(F, Col).

% A cubelet is known to be somewhere once all the stickers there are named.
slot_named(K, S) :- sides(K, N), slot(K, S), #count { I : slot_idx(K, S, _, I), at_idx(_, I) } = N.
onface(Cbl, Col, F) :- slot_named(K, S), cbl_slot(K, Cbl, S), slot_idx(K, S, _, I), idx(I, F), at_idx(Col, I), cbl_col(Cbl, Col).
onface(Col, Col, F) :- face_col(F, Col).
in_place(Cbl) :- cubelet(Cbl), onface(Cbl, Col, F) : cbl_col(Cbl, Col), face_col(F, Col).
