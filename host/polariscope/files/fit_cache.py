from polariscope.inversion.fitted_faces import fitted_faces
def remembered_fit(faces): return fitted_faces(faces)
