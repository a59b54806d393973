% The patterns of the paper's Figure 2, each on one face.
plus(F, Col) :- face(F), color(Col), at_idx(Col, I) : edge_idx(F, _, I).
saltire(F, Col) :- face(F), color(Col), at_idx(Col, I) : corner_idx(F, I).
plain(F) :- face_col(F, Col), plus(F, Col), saltire(F, Col).
spot(F) :- face_col(F, Own), dif_col(Own, Col), plus(F, Col), saltire(F, Col).
checkerboard(F) :- face_col(F, Own), dif_col(Own, Col), plus(F, Col), saltire(F, Own).
cup(F, Opening) :-
    face_col(F, Own), dif_col(Own, Col), saltire(F, Col), edge_idx(F, Opening, Gap), at_idx(Own, Gap),
    at_idx(Col, I) : edge_idx(F, _, I), I != Gap.

canon :- plain(F) : face(F).
cross6 :- plus(F, Col) : face_col(F, Col).
cup4 :- cup(F, _) : face_col(F, Col), Col != white, Col != yellow.
cupspot :- cup(_, F), spot(F).
checkers :- opposite(F1, F2), checkerboard(F1), checkerboard(F2).
