"""The pinned address and the checksum of every file that is downloaded."""

from tronco_nb.datasets._download import Source

_GITHUB = "https://raw.githubusercontent.com"
_TRONCO = f"{_GITHUB}/BIMIB-DISCo/TRONCO/4ccf4b303dd8507233efa050e231d516ba615d1b"
_ONCOTREE = f"{_GITHUB}/cran/Oncotree/e874fd4c0e6d86724c9123951a0a4e4255cd4e9a"
_CYTRON = f"{_GITHUB}/BIMIB-DISCo/cyTRON/43fa0124aa0d18c27544f1ed06f64a6dc5e04139"
_CYTRON_JS = f"{_GITHUB}/BIMIB-DISCo/cyTRON-js/a242f194b894c7258e68006a4ed9e7d838e7ace0"
_PICNIC = f"{_GITHUB}/dlcgold/LUAD-PiCnIc/2b48e5dcfb4db878a9071e250a932208c038509d"
_LICHEE = f"{_GITHUB}/viq854/lichee/26c2a7018aa3c5f777bf5c894e440017f7e50e2b"
_MULTISTAGE = f"{_GITHUB}/gerstung-lab/AML-multistage/a3f96ba727bfa3f30e47d9419a9faf1caab44d51"
_FITREE = f"{_GITHUB}/cbg-ethz/FiTree/2a1a5ebc6e84a24817e6115408eaf039ec4c157d"
_COMPASS = f"{_GITHUB}/cbg-ethz/COMPASS/7c826ae86f87fee656445f45053f9a392ef516d5"
_INCOMMON = f"{_GITHUB}/caravagnalab/INCOMMON/f6f5093e7a41097d8da4dc3d9622d73f35678c6a"

ACML = Source(
    f"{_TRONCO}/data/aCML.RData",
    "d1926c7e6d3e7207b99f0b0e7fe1d5bfa5d3cfd0b8b69d1aa15cc35df76b7f26",
)
OVARIAN = Source(
    f"{_ONCOTREE}/data/ov.cgh.rda",
    "c8d0866097bf6117be41566a4f5f2c74ed5f1c3bd47d8416e76c132cbc58fa66",
)
COLORECTAL_MUTATIONS = Source(
    f"{_CYTRON}/datasets/MAFCRC.rds",
    "40980d31f17f163b0825bed7714ce6ab3fc2d724f4b22f688493e2e4ad79b0f3",
)
COLORECTAL_COPY_NUMBER = Source(
    f"{_CYTRON}/datasets/GISTICCRC.rds",
    "88ae9693b896721ce4056c449a4fb2244c6f48b47279999680e8b5a3152357f5",
)
COLORECTAL_SUBTYPES = Source(
    f"{_CYTRON_JS}/examples/COADREAD/TCGA-clusters.csv",
    "07e5212736761554637f486a5419283f9ec1fa327e5ba5124ef9b141e59d732a",
)
MUTEX_MSI = Source(
    f"{_CYTRON_JS}/examples/COADREAD/Mutex/msi_results.txt",
    "a65ebd801fd7f477cba5c6cbc2876921c26b653124c289e0056307ab99a7e3ca",
)
MUTEX_MSS = Source(
    f"{_CYTRON_JS}/examples/COADREAD/Mutex/mss_results.txt",
    "718928d6ac00c611813118fe352b3fddbf220ee7c656c97e2855fd9f82b7d90b",
)
COLORECTAL_CLINICAL = Source(
    f"{_PICNIC}/TCGA-data/Clinical/crc_clinical_sheet.txt",
    "ac2d60412fd0130799dc3031db180c3337adf559b3681da6af172018a4f13f26",
)
COLORECTAL_VALIDATION = Source(
    f"{_PICNIC}/TCGA-data/Mutations/TCGA_fun.Rdata",
    "2ee7da0715d05325fac8d9d9f36e9c56a1b1fb96beb2cadcca250805c181069b",
)
RMH004 = Source(
    f"{_LICHEE}/LICHeE/data/ccRCC/RMH004.txt",
    "3c1fa9be91ea1a9d3d360170ef51dda5d0b027ddd3a7a422e98eb66f40b747f2",
)
EV007 = Source(
    f"{_LICHEE}/LICHeE/data/ccRCC/EV007.txt",
    "3e08f90201a89c2256346797f95cc489beccba30bb859e1dd977534232e14a64",
)
AML_MUTATIONS = Source(
    f"{_MULTISTAGE}/data/AMLSG_Genetic.txt",
    "8b3a399f491d28fa8af7e3e24c896637023e66720ffbcd021b9e43e2995d902d",
)
AML_CLASSES = Source(
    f"{_MULTISTAGE}/data/AMLSG_Classification.txt",
    "71284e233984f7bafd0d96591391e6df4dbacab3baa23ad1fc14a3677d237dcf",
)
AML_TREES = Source(
    f"{_FITREE}/analysis/AML/data/AML_tree_df_Morita_2020.csv",
    "e0e5fa26d1e484a1840156d323ad2d074ec10a286850c8aed0cad05cb1c8c331",
)
AML_CELLS = Source(
    f"{_COMPASS}/data/preprocessed_data_AML_Morita2020/AML-90-001_variants.csv",
    "6588fdd4d72e409d8c901a89830f2cb29ef533af0f63d2eab02082e44b896ef1",
)
MSK_MUTATIONS = Source(
    f"{_INCOMMON}/data/MSK_genomic_data.rda",
    "1bee92bb507f3c85cce8037e74164b3aa48558f4fa72f4ab5f82883fdcc80a2d",
)
MSK_CLINICAL = Source(
    f"{_INCOMMON}/data/MSK_clinical_data.rda",
    "4374e2e0f8c19a40af90a7c3f41f237c5e72b77ce94083969b7d4fdbd3b4beaf",
)

SOURCES = (
    ACML,
    OVARIAN,
    COLORECTAL_MUTATIONS,
    COLORECTAL_COPY_NUMBER,
    COLORECTAL_SUBTYPES,
    MUTEX_MSI,
    MUTEX_MSS,
    COLORECTAL_CLINICAL,
    COLORECTAL_VALIDATION,
    RMH004,
    EV007,
    AML_MUTATIONS,
    AML_CLASSES,
    AML_TREES,
    AML_CELLS,
    MSK_MUTATIONS,
    MSK_CLINICAL,
)
